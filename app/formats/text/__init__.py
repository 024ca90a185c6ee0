"""Bytes as text: encodings that are declared, and code pages that must be found."""
