"""The styles of a DOCX report, and the markup that python-docx has no words for."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from railcap_gui.paint.pictures import NOT_IN_XML, PRINT, RULE

TABLE_STYLE = "Railcap Table"
_PARAGRAPHS = {
    # Size, bold, colour, and the space before and after.
    "Title": (22, True, PRINT.ink, 0, 6),
    "Heading 1": (14, True, PRINT.ink, 12, 4),
    "Heading 2": (11, True, PRINT.ink, 8, 3),
    "Caption": (8, True, PRINT.faint, 3, 3),
    "List Bullet": (9, False, PRINT.ink, 0, 2),
    "Lead": (11, True, PRINT.ink, 0, 6),
    "Note": (8, False, PRINT.faint, 2, 2),
    "Warning": (8.5, False, PRINT.ink, 0, 2),
    "Picture": (9, False, PRINT.ink, 4, 0),
}


def plain(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return NOT_IN_XML.sub(" ", text.encode(errors="replace").decode())


def _element(name: str, attributes: str = "", content: str = "") -> Any:
    return parse_xml(f"<w:{name} {nsdecls('w')} {attributes}>{content}</w:{name}>")


def set_styles(file: Any) -> None:
    """All looks are in styles, so that a house style can replace them."""
    styles = file.styles
    defaults = styles.element.find(qn("w:docDefaults"))
    fonts = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
    defaults.clear()
    language = '<w:sz w:val="18"/><w:lang w:val="en-GB"/>'
    defaults.append(_element("rPrDefault", content=f"<w:rPr>{fonts}{language}</w:rPr>"))
    defaults.append(_element("pPrDefault", content='<w:pPr><w:spacing w:after="80"/></w:pPr>'))
    for name, (size, bold, colour, before, after) in _PARAGRAPHS.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = styles["Normal"]
        for theme_font in style.element.xpath("w:rPr/w:rFonts"):
            theme_font.getparent().remove(theme_font)
        style.font.size, style.font.bold = Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
    styles["Warning"].element.pPr.insert(0, _element("shd", 'w:val="clear" w:fill="FEF5E6"'))
    lines = "".join(
        f'<w:{side} w:val="single" w:sz="4" w:color="{RULE[1:]}"/>'
        for side in ("bottom", "insideH")
    )
    margins = "".join(
        f'<w:{side} w:w="{twips}" w:type="dxa"/>'
        for side, twips in (("top", 15), ("left", 70), ("bottom", 15), ("right", 70))
    )
    head = '<w:tcPr><w:shd w:val="clear" w:fill="EEF1F5"/></w:tcPr>'
    table = styles.add_style(TABLE_STYLE, WD_STYLE_TYPE.TABLE)
    table.paragraph_format.space_after, table.font.size = Pt(0), Pt(8)
    looks = f"<w:tblBorders>{lines}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar>"
    table.element.append(_element("tblPr", content=looks))
    table.element.append(_element("tblStylePr", 'w:type="firstRow"', head))


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """Such as a caption's number, which Word counts anew when the text is changed."""
    run = f"<w:r><w:t>{shown}</w:t></w:r>"
    paragraph._p.append(_element("fldSimple", f'w:instr="{instruction}"', run))


def keep_whole(row: Any, heading: bool) -> None:
    """The row of headings comes again on each page."""
    properties = row._tr.get_or_add_trPr()
    properties.extend(map(_element, ["cantSplit", *["tblHeader"] * heading]))


def describe(picture: Any, text: str) -> None:
    picture._inline.docPr.set("descr", plain(text))
