"""Files of plain data: the envelope of a stored result, and CSV. No result type is known here."""
