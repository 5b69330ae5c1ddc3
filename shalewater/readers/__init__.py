"""Readers of users' CSV files, workbooks, DataFrames and maps. They know nothing of wells."""
