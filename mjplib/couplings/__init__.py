"""The constructions of the proofs."""
