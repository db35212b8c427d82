"""The report: one page with no scripts and nothing to fetch."""

from base64 import b64encode
from html import escape
from importlib.metadata import version

from linking.regression.findings import FORMAT_VERSION, Findings
from linking.regression.output.plots import plots
from linking.regression.output.summary import Section, method, sections

_ORDER = ("Predictors", "Coefficients", "Random effects", "Models", "Rows")
_STYLE = """
.pltag { max-width: 64rem; margin: 1.5rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif;
  color: #1c2128; background: #fff; }
.pltag h1 { font-size: 1.6rem; margin-bottom: .3rem; }
.pltag h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
.pltag code { display: block; padding: .5rem .8rem; background: #f3f5f7; }
.pltag code, .pltag li { overflow-wrap: anywhere; }
.pltag .scroll { overflow-x: auto; }
.pltag table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums;
  border-block: 2px solid #1c2128; }
.pltag th, .pltag td { padding: .2rem .55rem; text-align: right; }
.pltag td:not(.words) { white-space: nowrap; }
.pltag th { border-bottom: 1px solid #1c2128; }
.pltag .words { text-align: left; }
.pltag .note, .pltag figcaption { color: #57606a; font-size: 13px; }
.pltag .warnings { background: #fff6e0; border-left: 4px solid #c98a00; padding: .6rem 1rem .6rem 2rem; }
.pltag figure { margin: 1.2rem 0; break-inside: avoid; }
.pltag img { max-width: 100%; }
"""


def _table(section: Section) -> str:
    def row(tag: str, cells: list[str]) -> str:
        marks = [' class="words"' if at in section.words else "" for at in range(len(cells))]
        inner = (f"<{tag}{mark}>{escape(cell)}</{tag}>" for mark, cell in zip(marks, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    body = "\n".join(row("td", cells) for cells in section.rows[1:])
    note = f'<p class="note">{escape(section.note)}</p>' if section.note else ""
    table = f"<table><thead>{row('th', section.rows[0])}</thead><tbody>{body}</tbody></table>"
    return f'<h2>{section.title}</h2>\n<div class="scroll">{table}</div>{note}'


def _figure(svg: bytes, caption: str) -> str:
    image = f'<img alt="{escape(caption)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _list(texts: list[str], kind: str) -> str:
    return f'<ul class="{kind}">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>' if texts else ""


def article(result: Findings) -> str:
    """The report's body with its styles, as a notebook shows it."""
    figures = plots(result)
    parts = [
        "<h1>Reading-time regression</h1>",
        f"<p>{result.rows:,} rows, fitted by {method(result)} with pltag {version('pltag')}.</p>",
        f"<code>{escape(result.formula)}</code>",
        _list([f"Warning: {text}" for text in result.warnings], "warnings"),
    ]
    for section in sorted(sections(result), key=lambda section: _ORDER.index(section.title)):
        parts.append(_table(section))
        parts += [_figure(svg, caption) for title, svg, caption in figures if title == section.title]
    parts += ["<h2>Data</h2>", _list(result.notes, "notes")]
    if len(result.models) > 1:
        parts.append("<h2>Formulas</h2>")
        parts += [f"<p>Model {n}<code>{escape(fit.formula)}</code></p>" for n, fit in result.models.items()]
    return f'<style>{_STYLE}</style>\n<article class="pltag">\n' + "\n".join(parts) + "\n</article>"


def page(result: Findings) -> str:
    """The whole file."""
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta name="generator" content="pltag regress, format {FORMAT_VERSION}">\n'
        f"<title>Reading-time regression</title>\n</head>\n<body>\n{article(result)}\n</body>\n</html>\n"
    )
