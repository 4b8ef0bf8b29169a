"""The constructions of the proofs, one file each."""
"""The constructions of the proofs."""
