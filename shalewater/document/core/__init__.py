"""The document as a tree that remembers its places, its declared keys, and changes to it."""
