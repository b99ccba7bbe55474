"""Finding where someone's vortices are, in double precision and on plain arrays.

`start` guesses the zeros from the data, `descent` improves them by least squares, and `search`
puts the two together. A fit only proposes zeros: the verdict is the ordinary reference's.
"""
