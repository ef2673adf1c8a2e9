"""An HTML page as its reader sees it."""

from html.parser import HTMLParser
from pathlib import Path


class Parsed(HTMLParser):
    """`pieces` are its runs of text, and `sources` what its pictures and links point to."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.pieces = set(), [], []
        self._tables, self._tag, self._heading, self._rows = {}, "", "", []
        self.feed(Path(path).read_text("utf-8"))
        self.text = " | ".join(self.pieces)

    def table(self, heading):
        """The rows of the first table under this heading."""
        return [row for row in self._tables[heading] if row]

    def handle_starttag(self, tag, attributes):
        self._tag = tag
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]
        if tag == "table":
            self._rows = []
            self._tables.setdefault(self._heading, self._rows)
        elif tag == "tr":
            self._rows.append([])

    def handle_data(self, data):
        if data.strip() and self._tag != "style":
            self.pieces.append(data)
            if self._tag in ("h2", "h3"):
                self._heading = data
            elif self._tag == "td":
                self._rows[-1].append(data)
