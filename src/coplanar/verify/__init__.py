"""Proofs, sampling and limits: what is equal to what, and how sure that is."""
