"""What a heading or a label suggests, in the languages of the agencies that publish counts.

A hint never settles a reading by itself: the cells must bear it out.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_PATTERNS = {
    "volume": r"""volum\w* vol counts? flows? vehicles vehs? traffic trafi\w* trafego verkehr\w*
        \w*fahrzeuge fzg kfz anzahl \w*mengde \w*maengde antal\w* aantal intensi\w* debit
        vehicul\w* veicul\w* veicoli voertuigen fordon \w*flode kjoretoy ajoneuvo\w* \w*maara
        aforo conteo comptage transiti passages nb_veh\w* natezenie 교통량 交通量 \w*流量""",
    "rate": r"intensidad\w* intensiteit debit_horaire",
    "total": r"tot total\w* totaal sum summe somme suma gesamt\w* yhteensa 합계 合計",
    "motor": r"motor\w* kfz miv",
    "not motor": r"""bikes? bicycl\w* cycl\w* peds? pedestr\w* pedal walk walking sidewalk
        scooters? strollers? velos? velo(?!c)\w* fahrrae?d\w* rad radf\w* radverkehr\w* fuss
        fussg\w* pietons? peaton\w* pedon\w* bici\w* ciclist\w* \w*fiets\w* voetg\w* sykkel\w*
        syklist\w* cykel\w* cykl\w* fotg\w* \w*pyora\w* jalank\w* 자전거""",
    "other": r"""\w*speed\w* \w*geschw\w* vitesse\w* veloci\w* vmed \w*hastighe\w* fart snelheid
        nopeus occup\w* ocup\w* beleg\w* taux carga temp temperatur\w* rain snow wind status
        error qualit\w* \w*kvalitet\w* \w*grad timer hours minutes detektoren lanes periodo
        ugyldig gyldig records alarm\w* pcu pce pcus index""",
    "station": r"""site station\w* stn cosit scats \w*zae?hlstelle\w* \w*messstelle\w* zsid
        standort\w* estacion\w* estacao stazione compteur \w*(?<!tids)(?<!zeit)punkt \w*punt
        \w*piste\w* counter junction intersection 지점\w* 地点\w*""",
    "place": r"""streets? st road\w* route highway location\w* loc place address limits
        segment\w* link sensor\w* detector\w* detektor\w* detid device camera point name strasse ort
        bezeichnung rue arc libelle troncon calle punto via navn namn plats vej\w* nimi
        \w*locatie""",
    "detector": r"det detid detector\w* detektor\w* detecteur loop",
    "signal": r"intersection junction signal scats",
    "id": r"id ids no nr num number code key seq ref ident\w* \w*번호",
    "direction": r"""direction\w* dir dr dirn bound \w*richtung ri sens sentido senso direc+ion
        direzione \w*retning \w*riktning \w*richting suunta kierunek smer towards? 방향 方向""",
    "lane": r"""lane ln \w*spur \w*streifen felt \w*falt \w*strook kaista carril voie corsia
        faixa movement turn 차로""",
    "class": r"class\w* \w*klass\w* \w*categor\w* \w*kategori\w* \w*luokka clase",
    "coverage": r"coverage completeness availability dekning\w* tackning\w* abdeckung couverture",
    # Agencies that use these words scale a part of an hour up to the whole.
    "scaled coverage": r"observed uptime qualitaet",
    "uptime": r"uptime",
    "valid": r"valid validity gueltig gultig valide valido",
    "error": r"error fault faulty invalid fehler erreur",
    "year": r"year jahr annee an ano anio anno jaar ar aar vuosi",
    "month": r"month monat mois mes mese maand maned manad kuukausi",
    "day": r"day tag jour dia giorno dag paiva",
    "weekday": r"""(mon|diens|donners|frei|sams|sonn)tag mittwoch \w{2,6}dag (lun|mar|mercre|jeu)di
        vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo""",
    "time": r"\w*time\w* ts epoch unix date\w* \w*zeit\w*",
}
_HINTS = {
    name: re.compile(rf"\b(?:{'|'.join(words.split()).replace('_', ' ')})\b")
    for name, words in _PATTERNS.items()
}
_LETTERS = str.maketrans({"ø": "o", "æ": "ae"})


def spaced(text: str) -> str:
    """With a space wherever "VehicleCount" or "ZSName" starts a word."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """In lower case and without accents or digits."""
    letters = unicodedata.normalize("NFKD", spaced(text[:200]).casefold().translate(_LETTERS))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", bare)))


@lru_cache(maxsize=16_384)
def hints(text: str, *names: str) -> bool:
    """Whether the text suggests any of these things."""
    line = re.sub(r"motor (?=bike|cycle|scooter)", "motor", " ".join(words_of(text)))
    return any(_HINTS[name].search(line) for name in names)
