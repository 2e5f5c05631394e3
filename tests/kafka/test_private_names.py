"""A worker does not start on a Faust or aiokafka that lacks a name which it leans on."""

import ast
import inspect
import os

from streams.kafka import faust_app
from streams.kafka.private_names import LEANT_ON
from tests.kafka.situations import PLANT
from tests.surroundings import barrierwatch, free_port

RENAMED = """
import inspect, textwrap, aiokafka.producer.message_accumulator as module
source = textwrap.dedent(inspect.getsource(module.MessageAccumulator.__init__)).replace("._batch_ttl", "._ttl")
exec(source, vars(module))
module.MessageAccumulator.__init__ = module.__init__
"""


def test_a_renamed_attribute_stops_the_worker_before_it_connects(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(RENAMED)
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    done = barrierwatch("worker", PLANT, "--kafka", f"127.0.0.1:{free_port()}", env=os.environ | {"PYTHONPATH": path})
    assert done.returncode == 2 and "lacks _batch_ttl" in done.stderr


def test_every_private_name_in_use_is_listed():
    nodes = list(ast.walk(ast.parse(inspect.getsource(faust_app))))
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    used |= {
        member.name
        for node in nodes
        if isinstance(node, ast.ClassDef)
        for member in node.body
        if hasattr(member, "name")
    }
    private = {name for name in used if name.startswith("_") and not name.startswith("__")}
    assert private - set(" ".join(LEANT_ON.values()).split()) == {"_as_one", "_fetching", "_in_thread"}, (
        "but for our own"
    )
