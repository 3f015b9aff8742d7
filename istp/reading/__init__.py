"""Bytes in, a problem out, or every fault with its place."""
