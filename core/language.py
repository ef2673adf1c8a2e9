"""Translation of the text that users read. Values that are stored in layers stay English."""

from __future__ import annotations

import gettext
from pathlib import Path

_CATALOGUES = Path(__file__).resolve().parents[1] / "resources" / "i18n"
_catalogue = gettext.NullTranslations()


def use_language(code: str) -> None:
    """A language with no catalogue gives English."""
    global _catalogue
    _catalogue = gettext.translation("aerial_aadt", _CATALOGUES, [code], fallback=True)


def tr(text: str) -> str:
    """`text` must be a literal, so that xgettext finds it. Fill it in with `format`."""
    return _catalogue.gettext(text)
