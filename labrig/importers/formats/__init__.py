"""Text files, workbooks and TDMS files, as rows or blocks."""
