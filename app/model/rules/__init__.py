"""The rules that each part of a request must obey, one part a file."""
