"""Pictures of plain data, on Matplotlib axes. No result type is known here."""
