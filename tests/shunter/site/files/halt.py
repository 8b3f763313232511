"""An invented halt with a row of every kind, as the text of its files."""

import re

from tests.shunter.tables.saving import rows_of

_TEXT = """
[parameters]
parameterName;value;
junTime;00:05:00;
disjTime;00:04:00;
revTime;00:03:00;
minAsbTime;00:10:00;
minResTime;00:01:00;
maxDwellTime;00:06:00;
junCost;11;
disjCost;12;
remDCost;0.25;
remTCost;4.0E-5;
platAsgCost;13;
dwellCost;0.5;
reuseCost;14;
nbDays;2;
maxMaint;3;
uncovCost;700;
[trainCategories]
idCategory;length;catGroup;maxDBM;maxTBM;maintTimeD;maintTimeT;
Régio;70;Light;1500;72:00:00;02:30:00;01:00:00;
Express;200;Heavy;4000;100:00:00;03:00:00;01:30:00;
[platforms]
idPlatform;length;
Quai 1;400;
Quai 2;150;
[facilities]
idFacility;type;length;
Shed;D;250;
[singleTracks]
idSingleTrack;length;capa;
Siding;300;2;
[yards]
idYard;capa;
Yard;5;
[trackGroups]
idTrackGroup;trTime;hwTime;
Throat;00:00:40;00:03:00;
Approach;00:01:00;00:02:00;
[gates]
resource;side;index;neighborGateResource;neighborGateSide;neighborGateIndex;
Quai 1;B;1;Throat;A;1;
Throat;A;1;Quai 1;B;1;
Quai 2;B;1;Throat;A;2;
Throat;A;2;Quai 2;B;1;
Throat;B;1;Approach;A;1;
Approach;A;1;Throat;B;1;
Approach;B;1;;;;
Throat;B;2;Yard;A;1;
Yard;A;1;Throat;B;2;
Throat;B;3;Shed;A;1;
Shed;A;1;Throat;B;3;
Throat;B;4;Siding;A;1;
Siding;A;1;Throat;B;4;
[arrDepSequences]
sequence;trackGroup;rankInSequence;
Inbound;Throat;2;
Inbound;Approach;1;
Outbound;Throat;1;
Outbound;Approach;2;
[arrivals]
idArrival;arrTrain;arrTime;arrSeq;jointArr;linkedDep;cat;idealDwell;maxDwell;remDBM;remTBM;
In1;Unit1;d1 06:00:00;Inbound;Pair in;;Régio;00:05:00;00:40:00;860;09:10:00;
In2;Unit2;d1 06:00:00;Inbound;Pair in;;Régio;00:05:00;00:40:00;250;48:20:00;
In3;Unit3;d2 07:00:00;Inbound;;Out3;Express;00:10:00;00:30:00;3000;50:00:00;
[departures]
idDeparture;depTime;depSeq;jointDep;idealDwell;maxDwell;reqDBM;reqTBM;
Out1;d1 09:00:00;Outbound;Pair out;00:15:00;01:00:00;150;02:50:00;
Out2;d1 09:00:00;Outbound;Pair out;00:15:00;01:00:00;160;02:50:00;
Out3;d1 12:00:00;Outbound;;00:20:00;01:00:00;900;07:00:00;
[initialTrains]
idTrain;category;resource;remDBM;remTBM;
Spare2;Express;Yard;4000;100:00:00;
Spare1;Régio;Siding;1200;30:00:00;
[jointArrDep]
idJointArr/Dep;arr/dep;positionInSequence;
Pair in;In1;2;
Pair in;In2;1;
Pair out;Out1;1;
Pair out;Out2;2;
[prefPlat]
arr/dep;platform;
In1;Quai 2;
In1;Quai 1;
Out3;Quai 1;
[compCatDep]
departure;compatibleCategory;
Out1;Régio;
Out2;Régio;
Out3;Express;
[compCatRes]
resource;compatibleCategory;
Quai 1;Régio;
Quai 1;Express;
Quai 2;Régio;
Shed;Régio;
Siding;Régio;
Yard;Express;
Throat;Régio;
Throat;Express;
Approach;Régio;
Approach;Express;
[reuses]
arrival;departure;
In1;Out1;
[imposedConsumptions]
resource;beg;end;nb;originGate;destinationGate;entranceTime;
Quai 2;d1 14:00:00;d1 15:00:00;;;;;
Yard;d1 00:00:00;d2 00:00:00;3;;;;
Throat;;;;B4;A2;d1 13:00:00;
"""

TEXTS = dict(re.findall(r"\[(\w+)\]\n([^[]+)", _TEXT))
TABLES = {name: rows_of(text) for name, text in TEXTS.items()}

PLAN = """train;time;event;resource;gate;complement;
Unit1;d0 23:58:00;EnterSystem;Approach;;;
Unit1;d0 23:58:00;EnterResource;Approach;B1;;
Unit1;d1 06:00:00;Arrival;Quai 1;;In1;
Unit1;d1 06:10:00;BegDisjunction;Quai 1;;Unit2+Unit1;
Unit1;d1 07:00:00;BegMaintenance;Shed;;D;
Spare1;d3 00:01:00;ExitSystem;Approach;;;
"""


def files(**edits):
    """The CSV files. An edit is `None` to delete a table, text to add rows, or a pair (old, new)."""
    texts = dict(TEXTS)
    for name, edit in edits.items():
        if edit is None:
            del texts[name]
        elif isinstance(edit, str):
            texts[name] += edit + "\n"
        else:
            assert edit[0] in texts[name]
            texts[name] = texts[name].replace(*edit, 1)
    return {f"{name}.csv": text for name, text in texts.items()}
