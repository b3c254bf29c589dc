"""Rewrites a workbook's XML in the ways that Excel may on a plain save. It is not Excel.

Each rewrite takes the file's parts, by path, and changes them in place.
"""

import re
import zipfile
from collections import defaultdict
from copy import deepcopy

from lxml import etree
from openpyxl.worksheet.cell_range import CellRange

NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
MAIN = f"{{{NAMESPACE}}}"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PER_PIXEL = 9525  # a drawing's units


def each(parts, pattern):
    return [root for path, root in parts.items() if re.fullmatch(pattern, path)]


def sheets(parts):
    return each(parts, r"xl/worksheets/\w+\.xml")


def shared_strings(parts):
    table = parts.setdefault("xl/sharedStrings.xml", etree.Element(f"{MAIN}sst"))
    for cell in (c for sheet in sheets(parts) for c in sheet.iter(f"{MAIN}c")):
        if (text := cell.find(f"{MAIN}is")) is not None:
            cell.set("t", "s")
            etree.SubElement(cell, f"{MAIN}v").text = str(len(table))
            text.tag = f"{MAIN}si"
            table.append(text)
    links = parts["xl/_rels/workbook.xml.rels"]
    if not any("sharedStrings" in link.get("Target") for link in links):
        named = {"Id": "texts", "Type": f"{OFFICE}/sharedStrings", "Target": "sharedStrings.xml"}
        etree.SubElement(links, links[0].tag, named)
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        kinds = parts["[Content_Types].xml"]
        etree.SubElement(kinds, kinds[-1].tag, PartName="/xl/sharedStrings.xml", ContentType=kind)


def shared_formulas(parts):
    def relative(formula, row):
        reference = r"(?<![\w$])(\$?[A-Z]{1,3})(\d+)\b(?!\()"
        return re.sub(reference, lambda found: f"{found[1]}[{int(found[2]) - row}]", formula)

    for sheet in sheets(parts):
        runs = defaultdict(list)
        for formula in sheet.iter(f"{MAIN}f"):
            column, row = re.match(r"(\D+)(\d+)", formula.getparent().get("r")).groups()
            if not formula.get("t") and "!" not in formula.text:
                runs[column, relative(formula.text, int(row))].append(formula)
        for number, (first, *rest) in enumerate(run for run in runs.values() if len(run) > 1):
            cells = ":".join(f.getparent().get("r") for f in (first, rest[-1]))
            first.attrib.update({"t": "shared", "ref": cells, "si": str(number)})
            for formula in rest:
                formula.text = None
                formula.attrib.update({"t": "shared", "si": str(number)})


def respelt_formulas(parts):
    for root in (*sheets(parts), parts["xl/workbook.xml"], *each(parts, r"xl/charts/\w+\.xml")):
        for element in root.iter("{*}f", "{*}definedName"):
            if element.text and '"' not in element.text:
                text = re.sub(r"'([A-Za-z]+)'!", r"\1!", element.text)
                text = re.sub(r"\b1[eE]-(\d\d?)\b", lambda n: f"{float(n[0]):.{int(n[1])}f}", text)
                if not element.tag.startswith(MAIN):
                    text = re.sub(r"(\$\w+\$\d+):\1$", r"\1", text)
                element.text = text


def seventeen_digits(parts):
    for cell in (c for sheet in sheets(parts) for c in sheet.iter(f"{MAIN}c")):
        if cell.get("t", "n") == "n" and cell.findtext(f"{MAIN}v"):
            cell.attrib.pop("t", None)
            cell.find(f"{MAIN}v").text = f"{float(cell.findtext(f'{MAIN}v')):.17G}"


def renumbered_styles(parts):
    styles = parts["xl/styles.xml"]
    for element in styles.iter(f"{MAIN}numFmt", f"{MAIN}xf"):
        if int(element.get("numFmtId", 0)) >= 164:
            element.set("numFmtId", str(int(element.get("numFmtId")) + 7))
        if code := element.get("formatCode"):
            element.set("formatCode", re.sub(r"(?<![E\\])([-+ ])", r"\\\1", code))
    for colour in styles.iterfind(".//*[@rgb]"):
        colour.set("rgb", f"FF{colour.get('rgb')[2:]}")
    listed = styles.find(f"{MAIN}cellXfs")
    listed[1:] = reversed(listed[1:])
    for cell in (c for sheet in sheets(parts) for c in sheet.iterfind(".//*[@s]")):
        cell.set("s", str(-int(cell.get("s")) % len(listed)))


def system_dates(parts):
    """Where the computer's own short date is yyyy-mm-dd, that is the built-in format 14."""
    styles = parts["xl/styles.xml"]
    for code in list(styles.iterfind(f"{MAIN}numFmts/*")):
        if code.get("formatCode").replace("\\", "") == "yyyy-mm-dd":
            code.getparent().remove(code)
            for style in styles.iterfind(f".//{MAIN}xf[@numFmtId='{code.get('numFmtId')}']"):
                style.set("numFmtId", "14")


def measured_rows_and_columns(parts):
    for sheet in sheets(parts):
        defaults = {"defaultRowHeight": "14.4", "defaultColWidth": "8.88671875"}
        sheet.find(f"{MAIN}sheetFormatPr").attrib.update(defaults)
        for row in sheet.iter(f"{MAIN}row"):
            row.set("spans", "1:12")
            if row.get("ht"):
                row.set("ht", f"{round(float(row.get('ht')) / 0.6) * 0.6:.2f}")
        for column in sheet.iter(f"{MAIN}col"):
            width = int(float(column.get("width", 9)) * 9 - 0.5) / 9
            column.set("width", "0" if column.get("hidden") else str(width))


def joined_rules(parts):
    """Equal conditional formats become one, with other priorities and in another order."""
    for sheet in sheets(parts):
        blocks = {}
        for block in sheet.findall(f"{MAIN}conditionalFormatting"):
            key = tuple((r.get("operator"), r.get("dxfId"), r[0].text) for r in block)
            if (first := blocks.setdefault(key, block)) is not block:
                above, below = (CellRange(b.get("sqref").split()[0]) for b in (first, block))
                touching = above.max_row + 1 == below.min_row and above.min_col == below.min_col
                both = f"{below} {first.get('sqref')}"
                first.set("sqref", str(above.union(below)) if touching else both)
                sheet.remove(block)
        for block in blocks.values():
            block[:] = reversed(block)
        for priority, rule in enumerate(sheet.iter(f"{MAIN}cfRule"), start=1):
            rule.set("priority", str(priority))


def split_rules(parts):
    for block in (b for sheet in sheets(parts) for b in sheet.iter(f"{MAIN}conditionalFormatting")):
        if re.fullmatch(r"([A-Z]+)\d+:\1\d+", cells := block.get("sqref")):
            rows = [f"{cells[0]}{row}" for row, _ in CellRange(cells).cells]
            block.set("sqref", f"{rows[-1]} {rows[0]}:{rows[-2]}")


def anchors_at_two_cells(parts):
    """With the pixels of Calibri 11: 7 to a character, and 4 to 3 points."""
    for path in [p for p in parts if re.fullmatch(r"xl/worksheets/_rels/.*", p)]:
        sheet = parts[path.replace("_rels/", "").removesuffix(".rels")]
        sizes = {"col": defaultdict(lambda: 64), "row": defaultdict(lambda: 20)}
        for column in sheet.iter(f"{MAIN}col"):
            for number in range(int(column.get("min")) - 1, int(column.get("max"))):
                sizes["col"][number] = float(column.get("width")) * 7
        for row in sheet.iterfind(f".//{MAIN}row[@ht]"):
            sizes["row"][int(row.get("r")) - 1] = float(row.get("ht")) * 4 / 3
        for link in parts[path].iterfind(f"*[@Type='{OFFICE}/drawing']"):
            for anchor in parts[link.get("Target")[1:]].findall("{*}oneCellAnchor"):
                start, extent = anchor[:2]
                end = deepcopy(start)
                for line, length in (("col", "cx"), ("row", "cy")):
                    at, offset = end.find(f"{{*}}{line}"), end.find(f"{{*}}{line}Off")
                    cell, left = int(at.text), int(offset.text) + int(extent.get(length))
                    while left >= (size := int(sizes[line][cell] * PER_PIXEL)):
                        cell, left = cell + 1, left - size
                    at.text, offset.text = str(cell), str(left)
                end.tag = start.tag.replace("}from", "}to")
                anchor.replace(extent, end)
                anchor.tag = anchor.tag.replace("oneCell", "twoCell")


def sized_chart_sheets(parts):
    for drawing in each(parts, r"xl/drawings/\w+\.xml"):
        for extent in drawing.iterfind("{*}absoluteAnchor/{*}ext"):
            extent.attrib.update({"cx": "9293679", "cy": "6068786"})


def line_ends_in_footers(parts):
    for margin in (m for sheet in sheets(parts) for m in sheet.iterfind(f"{MAIN}headerFooter/*")):
        margin.text = (margin.text or "").replace("_x000a_", "\n")


def sensitivity_label(margin, side, marking):
    """A rewrite that adds a label's marking to one side of each sheet's header or footer."""

    def rewrite(parts):
        for sheet in sheets(parts):
            if (stored := sheet.find(f"{MAIN}headerFooter/{MAIN}{margin}")) is not None:
                sides = dict(re.findall(r"&([LCR])(.*?)(?=&[LCR]|$)", stored.text or ""))
                own = sides.get(side, "")
                sides[side] = own + marking if marking.startswith("_") else marking + own
                stored.text = "".join(f"&{key}{sides[key]}" for key in "LCR" if key in sides)

    return rewrite


def calculation_settings(**settings):
    return lambda parts: parts["xl/workbook.xml"].find(f"{MAIN}calcPr").attrib.update(settings)


def hidden_names(parts):
    """Excel's own, for newer functions, and one as an add-in leaves it."""
    names = parts["xl/workbook.xml"].find(f"{MAIN}definedNames")
    for name in ("_xlfn.IFERROR", "_xlpm.x", "_xleta.SUM", "solver_ver"):
        etree.SubElement(names, f"{MAIN}definedName", name=name, hidden="1").text = "#NAME?"


def calculated_arrays(parts):
    """An array formula's further cells hold their results as if they were typed."""
    for sheet in sheets(parts):
        for formula in sheet.findall(f".//{MAIN}f[@t='array']"):
            row = formula.getparent().getparent()
            for _, column in list(CellRange(formula.get("ref")).cells)[1:]:
                cell = etree.SubElement(row, f"{MAIN}c", r=f"{chr(64 + column)}{row.get('r')}")
                etree.SubElement(cell, f"{MAIN}v").text = "1.5"


REWRITES = (
    shared_strings,
    respelt_formulas,
    shared_formulas,
    seventeen_digits,
    renumbered_styles,
    system_dates,
    anchors_at_two_cells,
    measured_rows_and_columns,
    joined_rules,
    split_rules,
    sized_chart_sheets,
    line_ends_in_footers,
    hidden_names,
    calculated_arrays,
)


def saved_like_excel(book, out, rewrites=REWRITES):
    with zipfile.ZipFile(book) as old:
        raw = {path: old.read(path) for path in old.namelist()}
    parts = {path: etree.fromstring(raw[path]) for path in raw if path.endswith((".xml", ".rels"))}
    for rewrite in rewrites:
        rewrite(parts)
    raw |= {path: etree.tostring(root) for path, root in parts.items()}
    with zipfile.ZipFile(out, "w") as new:
        for path, content in raw.items():
            new.writestr(path, content)
    return out
