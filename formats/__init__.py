"""Reading and writing the files and text that people bring."""
