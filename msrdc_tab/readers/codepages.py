"""Guessing the code page of text that is not in Unicode."""

import re
from unicodedata import category

from msrdc_tab.base.errors import InputError, warn

_LATIN = ("cp1250", "mac_roman", "cp850")
_ALPHABETS = ("cp1251", "koi8_r", "cp866", "cp1253", "cp1256", "cp1255", "cp874")
_EAST_ASIAN = ("gb18030", "cp932", "cp949", "big5", "euc_jp")
_ODD = re.compile("\ufffd|[A-Za-z][\u0192\u02c6\u2020\u2021\u2030\xa7\xb3\xb9\u0178][a-z]")
_CHINESE = re.compile(rb"(?:[ -~]|[\xb0-\xd7][\xa1-\xfe])+")
"""GBK's commonest characters. A Latin page shows each as a capital or a sign, and one more."""
_REMEDY = "give --encoding (encoding=), or save it as UTF-8"


def guess(data: bytes) -> str:
    """The likeliest code page. A warning names its rivals, or an error if none stands out."""
    # The second byte of an East Asian character may be any from "@" on.
    words = dict.fromkeys(re.findall(rb"[@-\xff]+", data[: 1 << 22]))
    sample = b" ".join([word for word in words if not word.isascii()][:2000])
    plain, accented = len(re.findall(rb"[A-Za-z]", sample)), len(re.findall(rb"[^ -~]", sample))
    pages = [page for page in (*_EAST_ASIAN, *_ALPHABETS) if _spells_words(sample, page)]
    if plain >= accented or not re.search(rb"[^ -~]{3}", sample):
        chosen = _latin(sample)
        # Accented letters pass for East Asian characters too easily.
        pages = [page for page in pages if page in _ALPHABETS or not plain]
        pages = ["gb18030"] if _CHINESE.fullmatch(sample) else pages
    elif len(best := _best(sample, pages)) == 1:
        chosen = best[0]
    else:
        likely = best + [page for page in pages if page not in best]
        raise InputError(
            f"its encoding could be {_examples(sample, likely or [*_EAST_ASIAN[:2], 'cp1251'])}: "
            + _REMEDY
        )
    if others := [page for page in pages if page != chosen]:
        warn(
            f"its encoding is taken as {_examples(sample, [chosen])}, but could be "
            f"{_examples(sample, others)}: {_REMEDY}"
        )
    return chosen


def _latin(sample: bytes) -> str:
    """Statistics cannot tell the Latin code pages apart on a few names.

    Windows' is by far the commonest, so it is doubted only if it leaves odd signs within words.
    """
    if not _ODD.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    return max(_LATIN, key=lambda page: sum(map(str.islower, sample.decode(page, "replace"))))


def _best(sample: bytes, pages: list[str]) -> list[str]:
    """The pages whose letters are about as frequent as in some language."""
    if len(pages) < 2:
        return pages

    from charset_normalizer import from_bytes

    # Letter frequencies are only weighed in a text of some length.
    readings = from_bytes((sample + b" ") * (400 // len(sample) + 1), cp_isolation=pages)
    fit = {reading.encoding: reading.coherence - reading.chaos for reading in readings}
    return [page for page in pages if page in fit and fit[page] > max(fit.values()) - 0.08]


def _spells_words(sample: bytes, page: str) -> bool:
    """Whether nearly all of the sample reads as words of the page's script."""
    try:
        words = sample.decode(page).split(" ")
    except UnicodeError:
        return False

    def is_word(word: str) -> bool:
        if page in _EAST_ASIAN:  # Katakana of half width fits nearly any byte, and is rare.
            return not re.search("[^ -~\xb7\u3000-\u30ff\u4e00-\ud7a3\uff01-\uff5e]", word)
        if re.search("[A-Za-z][^ -~]|[^ -~][A-Za-z]", word):
            return False
        kinds = " ".join(category(letter) for letter in word if letter.isalnum() or letter > "~")
        return bool(re.fullmatch(r"(P[if] )?((Lu ?)*(Ll ?)*|Lo( Lo| Mn)* ?)(Pf)?", kinds))

    return sum(map(is_word, words)) >= 0.8 * len(words)


def _examples(sample: bytes, pages: list[str]) -> str:
    """The first pages, each with a word as it reads there."""
    word = sample.split(b" ")[0]
    names = {"gb18030": "gbk or gb18030"}
    return ", or ".join(
        f"{names.get(page, page)} ({word.decode(page, 'replace')[:20]})" for page in pages[:4]
    )
