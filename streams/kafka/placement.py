"""Which partition of the journal each installation lives in.

Hashing the name would leave some partitions with twice the installations of others. Instead a new installation is
given the emptiest partition, and the claim is written to a topic of one partition. The first claim for a name holds
for ever, so workers that start together agree.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.reading import offset_ranges, position_of, read_topic
from streams.kafka.topics import Topics

_REMEDY = "back up the journal, and restore it under another --topic-prefix"


class Place(BaseModel):
    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    installation: str
    partition: int = Field(ge=0)
    since: int = Field(ge=0, description="No record of the installation lies before this offset")


def decode_place(data: bytes, position: str) -> Place:
    try:
        return Place.model_validate_json(data)
    except ValidationError:
        raise KafkaFailure(f"{position}: not a placement of format 1; a newer release may have written it") from None


def read_places(connection: Connection, topics: Topics) -> dict[str, Place]:
    places: dict[str, Place] = {}
    for message in read_topic(connection, topics.placement):
        place = decode_place(message.value or b"", position_of(message.topic, message.partition, message.offset))
        places.setdefault(place.installation, place)
    return places


def lost_places(journal: Mapping[int, range], placement: Mapping[int, range]) -> str | None:
    """Why the claims cannot be trusted. An installation without one would start anew, past all its records.

    Ask for the journal's offsets first: a claim is written before any record of its installation.
    """
    if any(offsets.start for offsets in placement.values()):
        return f"has lost its first claims; {_REMEDY}"
    if not any(placement.values()) and any(offsets.stop for offsets in journal.values()):
        return f"is empty, but the journal holds records; {_REMEDY}"
    return None


def place_installations(connection: Connection, topics: Topics, installations: Iterable[str]) -> dict[str, Place]:
    """The place of every installation that the topics have ever known, these included."""
    from kafka import KafkaProducer

    journal = offset_ranges(connection, topics.journal)
    if cause := lost_places(journal, offset_ranges(connection, topics.placement)):
        raise KafkaFailure(f"{topics.placement} {cause}")
    places = read_places(connection, topics)
    if any(place.partition not in journal for place in places.values()):
        raise KafkaFailure(f"{topics.placement} names partitions that {topics.journal} does not have")
    if not (new := sorted(set(installations) - places.keys())):
        return places
    load = Counter(place.partition for place in places.values())
    with connection.client(KafkaProducer) as producer:
        claims = []
        for name in new:
            partition = min(journal, key=load.__getitem__)
            load[partition] += 1
            place = Place(installation=name, partition=partition, since=journal[partition].stop)
            claims.append(producer.send(topics.placement, place.model_dump_json().encode(), name.encode()))
        for claim in claims:
            claim.get()
    return read_places(connection, topics)
