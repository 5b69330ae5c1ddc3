"""What all studies share: runs as plain data, and how they are carried out and stored."""
