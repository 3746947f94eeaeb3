"""The words by which a title says what a transducer table holds."""

import re

from detectors.text.tables.hints import parse_length

_GAIN = (
    r"gain|\bs ?21\b|transmission(?! ?(loss|s?d[äa]e?mpf|sverlust))|verst(ä|ae|a)rk|gewinn"
    r"|ganancia|guadagno|ganho|versterking|förstärk|forsterk|forstærk|vahvistus|wzmocnien|zisk"
    r"|zesílen|amplifica(tion|ción|zione|ção)|erősítés|câștig|放大"
    r"|kazanç|усилени|підсиленн|利得|ゲイン|増幅|增益|이득|게인"
)
_LOSS = (
    r"loss|att[eé]n|\bil\b|d(ä|ae|a)mpf|verlust|\bpertes?\b|affaibliss|p[eé]rdid|perdit|\bperda"
    r"|atenua|demping|verlies|dämpning|vaimennus|tłumien|\bstrat[ay]|útlum|csillapít|pierder|插损"
    r"|kayb|kayıp|потер"
    r"|затухан|ослаблен|втрат|損失|ロス|減衰|损耗|损失|損耗|衰减|衰減|손실|감쇠"
)
_PART = r"\b(re|im|real|imag\w*)\b"
# The first that matches a title decides. Titles are in small letters, with u for µ.
_KINDS = {
    "other": r"phase|deg\b(?! ?c\b)|°(?! ?c)|angle|\b(ang|arg|delay)\b|[(\[]rad[)\]]|v?swr|return"
    rf"|{_PART}.*\bs ?\d\d|\bs ?\d\d.*{_PART}"
    r"|isolation|uncert|unsicher|toleran|noise|\bs ?(11|22|33|44)\b|rückfluss|位相|相位",
    "calibration": r"dbuv ?/ ?(db)?fs|dbfs.*dbuv|dbuv.*dbfs",
    "clamp": r"db ?\(?pw|absorbing ?clamp|absorptionsmess|吸収クランプ",
    "magnetic": r"db ?\(?(s ?/ ?m|ua ?/ ?m|1 ?/ ?\(?ohm ?[·*.]? ?m\b)",
    "antenna gain": r"db[id]\b",
    "per length": rf"^(?!.*(anten|fa[ck]t|\bac?f\b)).*({_LOSS}|cable|kabel).*db ?(/|per) ?\d* ?"
    r"(k?m|ft|feet|foot|met(er|re)s?)\b",
    "antenna": r"db ?\(?(uv|1|re 1)? ?(/|per) ?m\b|db ?\(?m ?\^?-1|antenn\w* ?fa[ck]t|\ba[c]?f\b"
    r"|fa[ct]t\w+ d\w*\W+anten|アンテナ(係数|ファクタ)"
    r"|天[线線](系数|係數|因子)|안테나 ?(계수|인자)",
    "admittance": r"db ?\(?(s\b|1? ?/ ?ohm|ua\b)|admittan",
    "impedance": r"db ?\(?(ohm|v ?/ ?a)|transfer ?imped|transimped|\bz ?t\b"
    r"|伝達インピーダンス|[转轉]移阻抗",
    # "Corrected gain" is still a gain.
    "correction": r"(?<!un)corr(?!ected|ig|egid|ett)|korr(?!igiert)|補正(?!後|済)|修正|보정|поправ",
    "either": rf"({_GAIN}).*({_LOSS})|({_LOSS}).*({_GAIN})",
    "gain": _GAIN,
    "other path": r"\bs ?[1-4][1-4]\b",
    "loss": _LOSS,
    "factor": r"fa[ck]t|vdf|division|offset|係数|系数",
    "unclear": r"amplifier|preamp|\blna\b|response",
}
_PER_LENGTH = re.compile(
    r"(?i)(?:(?<![uμµ][va])(?<![uμµ][va] )/|(?<![a-z])(?:per|pro|je|par|pour|por|na)|на|每)[ _]?"
    r"(?=((?:\d[\d.,]*[ _]?)?(?:米|[^\W\d_]+)))"
)
AMPLIFIER = re.compile(r"(?i)(?<![a-z])(pre-?)?amp(?!litud)|lna")


def length_in(text: str) -> float | None:
    """The metres of `Loss per 100 m` or `dB/100ft`. An antenna's dB/m is no loss per length."""
    if re.search(r"(?i)anten|fa[ck]t|\bac?f\b", text):
        return None
    lengths = (parse_length(each.replace("_", " ")) for each in _PER_LENGTH.findall(text))
    metres = next(filter(None, lengths), None)
    return metres if metres != 1 or re.search(f"(?i){_LOSS}|c[aâ]ble|kabel", text) else None


def kind_of(text: str) -> str:
    """A key of _KINDS; empty if the text says nothing."""
    plain = re.sub("[μµ]", "u", text.lower()).replace("ω", "ohm").replace("_", " ")
    # An attenuator is the device, whose gain may well be what was measured.
    if re.search(_GAIN, plain):
        plain = plain.replace("attenuator", "")
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, plain)), "")
