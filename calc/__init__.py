"""Radio arithmetic and sampling plans, on numpy. No I/O."""
