"""CSV, aligned text and workbooks as rows of cells. Nothing after this knows a file format."""
