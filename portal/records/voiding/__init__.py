"""Taking stored records out of force, and putting them back.

Every place in a table holds what the latest import that is not voided said of it. The corrections and the shelf keep
what the other imports said, so a void works that rule out again for the places that one import wrote to.
"""
