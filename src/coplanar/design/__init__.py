"""The numeric functions, synthesis and circuits."""
