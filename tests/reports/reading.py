"""Reading reports back, with other libraries than those that wrote them."""

import csv
from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data} "

    @property
    def figures(self):
        sources = (link for link in self.links if link.startswith("data:image/svg"))
        return [svg_text(b64decode(link.partition(",")[2])) for link in sources]


def svg_text(data):
    texts = ElementTree.fromstring(data).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()) for text in texts]


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
