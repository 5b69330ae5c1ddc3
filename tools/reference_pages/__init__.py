"""The pages of docs/reference/, each of which is generated from the code or the schemas."""
