"""What a user can choose when opening a map or a CAD drawing."""

EXTRA_RAILWAYS = ("tram", "light_rail", "subway")
