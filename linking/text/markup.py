"""Text that was written for a browser, as its reader saw it."""

import html
import re

_BREAKING = "br|p|div|li|ul|ol|h[1-6]|hr|td|th|tr|table|tbody|center|blockquote|pre|body|html|img"
_INLINE = "a|b|i|u|s|em|strong|span|font|mark|small|big|sub|sup|code|tt|ins|del|nobr|wbr|label"
_TAG = re.compile(r"</?([a-z][a-z0-9]*)(?:\s+[\w-]+\s*=[^<>]*|\s*/?)>", re.IGNORECASE)
_HIDDEN = re.compile(r"<!--[^<>]*-->|<(style|script)\b[^<>]*>[^<]*</\1>", re.IGNORECASE)
# Browsers take `&copy` without its semicolon too, but in a sentence that is more likely text.
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{2,31});|&nbsp")
_ESCAPED = {"%2C": ",", "%22": '"', "%0A": " ", "%0D": " "}  # as Ibex writes them
SIGNS = re.compile(r"[<&\\%]")  # without one of these there is no markup


def as_shown(text: str) -> str:
    """Without HTML's tags and entities, `%2C`, or a line break typed as `\\n`. `<pause>` is text."""
    if not SIGNS.search(text):
        return text
    closed = {name.lower() for name in re.findall(r"</(\w+)>", text)}

    def replace(tag: re.Match[str]) -> str:
        name = tag[1].lower()
        if re.fullmatch(_BREAKING, name):
            return " "
        return "" if name in closed or re.fullmatch(_INLINE, name) else tag[0]

    shown = _TAG.sub(replace, _HIDDEN.sub("", text)).replace("\\n", " ")
    shown = _ENTITY.sub(lambda entity: html.unescape(entity[0]), shown)
    shown = re.sub("|".join(_ESCAPED), lambda code: _ESCAPED[code[0]], shown)
    return text if shown == text else shown.strip()
