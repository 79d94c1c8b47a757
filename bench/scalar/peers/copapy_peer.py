"""copapy on the straight-line program. It computes in f32."""

import copapy
import copapy.backend
from copapy import _binwrite
from coparun_module import coparun
from measure import REQUEST, build, race, replay, report

BATCH = 200
FUNCTIONS = {name: getattr(copapy, name) for name in ["abs", "sign", "sqrt", "sin", "cos"]}


def trace():
    return replay([copapy.value(float(x)) for group in REQUEST["inputs"] for x in group], FUNCTIONS)


def compile_traced(outputs):
    target = copapy.Target()
    target.compile(outputs)
    return target, outputs


def batch_of(target):
    """Many runs in one native call, which leaves Python out of the time."""
    writer = _binwrite.data_writer(target.sdb.byteorder)
    for _ in range(BATCH):
        writer.write_com(_binwrite.Command.RUN_PROG)
    writer.write_com(_binwrite.Command.END_COM)
    commands = writer.get_data()
    return lambda: coparun(target._context, commands)


def code_bytes(target, outputs):
    stores = [copapy.backend.Store(output) for output in outputs]
    writer, _ = copapy.backend.compile_to_dag(stores, target.sdb)
    names = [name for name, _, _ in writer._data]
    return int.from_bytes(writer._data[names.index("ALLOCATE_CODE") + 1][1], target.sdb.byteorder)


(target, outputs), costs = build(trace, compile_traced)
batch, call = race(batch_of(target), target.run)
report(
    target.run,
    target.read_value(outputs),
    runNanoseconds=batch / BATCH,
    overheadNanoseconds=call - batch / BATCH,
    codeBytes=code_bytes(target, outputs),
    **costs,
)
