"""The layouts of files that hold tables: delimited text, ICARTT and EBAS."""
