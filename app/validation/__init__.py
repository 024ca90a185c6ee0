"""The rules that each part of a request must obey by itself, and their messages."""
