"""Workbooks, read from their XML."""
