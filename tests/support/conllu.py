"""Invented dependency trees, written a sentence a line."""


def conllu(text):
    """CoNLL-U from words like `perro/NOUN/3/nsubj`; `del=2` stands before the two words of that token."""
    rows = []
    for line in text.strip().splitlines():
        number = 1
        for item in line.split():
            if "/" in item:
                form, tag, head, relation = item.rsplit("/", 3)
                rows.append(f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_")
                number += 1
            else:
                form, size = item.split("=")
                rows.append(f"{number}-{number + int(size) - 1}\t{form}" + "\t_" * 8)
        rows.append("")
    return "\n".join(rows) + "\n"
