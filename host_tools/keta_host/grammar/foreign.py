"""The grammars and n-grams of other toolkits that keta does not read, known by how they begin."""

import re

from keta_host.errors import KetaError

_IRSTLM = "run IRSTLM's compile-lm --text=yes on it"
_SPHINX = "run pocketsphinx_lm_convert -i {} -o lm.arpa"
_REWRITE = "write it as JSGF"
_BINARY = {
    rb".{0,16}(Trie Language Model|Darpa Trigram LM)": f"a binary Sphinx model: {_SPHINX}",
    rb"mmap lm ": "a binary KenLM model: give the ARPA file that it was built from",
    rb"SRILM_BINARY_NGRAM": "a binary SRILM model: run ngram -lm {} -write-lm lm.arpa",
    rb"Q?blmtI?\s": f"a binary IRSTLM model: {_IRSTLM}",
    rb"julius_bingram": "a binary Julius n-gram: give the ARPA file that it was built from",
    rb"\xd6\xfd\xb2\x7e": "an OpenFst file, as Kaldi and Vosk use: give the ARPA file that it was built from",
}
_TEXT = {
    r"\A\s*qARPA\b": "IRSTLM's quantised form, qARPA: give the n-gram from before quantize-lm",
    r"\A\s*LM(INTERPOLATION|MACRO|CLASS)\b": "an IRSTLM list of models: give one ARPA file",
    r"\A\s*#ABNF\b": f"an SRGS grammar in ABNF: {_REWRITE}",
    r"\A\s*(<\?xml\b|<grammar\s+[\w:]+=|<!DOCTYPE\s+grammar)": f"XML, such as an SRGS grammar: {_REWRITE}",
    r"\A\s*#BNF\b|^[ \t]*<[^<>\n]{1,99}>[ \t]*::=": f"a BNF grammar: {_REWRITE}",
    r"^FSG_BEGIN\b": f"a Sphinx finite-state grammar (FSG): {_REWRITE}",
    r"^N=\d+[ \t]+L=\d+": f"an HTK word network (SLF): {_REWRITE}",
    r"\A\s*\$\w+\s*=": f"an HTK grammar: {_REWRITE}",
    r"^S[ \t]*:[ \t]*NS_B\b": f"a Julius grammar: {_REWRITE}",
    r'\A\s*\[\s*"': "a JSON list of phrases, as Vosk takes: write one a line, and give it as list:FILE",
}
_HEAD = 4096


def refuse_foreign(content: bytes | str, name: str) -> None:
    """The bytes tell a binary form, and the text any other."""
    if isinstance(content, bytes):
        forms = (form for sign, form in _BINARY.items() if re.match(sign, content[:_HEAD], re.DOTALL))
    else:
        forms = (form for sign, form in _TEXT.items() if re.search(sign, content[:_HEAD], re.MULTILINE))
    if form := next(forms, None):
        raise KetaError(f"{name} is {form.format(name)}")
