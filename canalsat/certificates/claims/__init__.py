"""What a certificate can claim, one kind a file, each with the argument that proves it."""
