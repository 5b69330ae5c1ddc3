"""The document's tree of values, its declared keys, and the changes that scenarios make."""
