"""The constructions of the proofs, one file each."""
