"""A small checker of proofs: identities, inequalities with certificates, and inductions."""
