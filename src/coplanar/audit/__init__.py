"""Paper files, the notation reader, and the judging of printed claims."""
