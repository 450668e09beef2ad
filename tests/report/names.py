"""Names that must stay text."""

FORMULA = "=1+1"
MARKUP = "<b>x</b>"
SCRIPT = '</script><img src=x onerror="document.title=1">$title'
PLACES = "Žďár Łódź Größe"
