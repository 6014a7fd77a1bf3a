"""The GRU against ONNX Runtime and PyTorch, and against the processor's multiply-add peak.

All work in single precision on the same weights. The peers get single-precision, time-major data
and whichever batch size suits them best, in training too; libmfss is timed through its public
calls, from and to doubles, and trains in batches of 8 or 16. Ratios compare times for one sequence.
"""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import onnx
import onnxruntime
import torch
from harness import fastest
from native import Native
from numpy.typing import NDArray
from peak import peak_rate

STEPS = 1875
SEQUENCES = 32  # in one call of libmfss
TRAINING_BATCHES = (8, 16)
DEFAULT_BATCH = TRAINING_BATCHES[0]
SECONDS = 15  # of turns; on shared cores a few turns can all be slow ones

Work = Callable[[], object]


class Size(NamedTuple):
    inputs: int
    units: int
    outputs: int
    peer_batches: tuple[int, ...]


PAPER = Size(3, 200, 3, (4, 8, 16, 32, 64, 128))
# The default surrogate with all its modes: 8 of the load and 8 of the response go in, 8 come out.
DEFAULT = Size(16, 16, 8, (4, 8, 16, 32, 128, 256, 512))


def onnx_session(weights: list[NDArray[Any]], size: Size, threads: int) -> Any:
    def update_first(gates: NDArray[Any]) -> NDArray[Any]:
        reset, update, new = np.split(gates, 3)
        return np.concatenate([update, reset, new])

    constants = {
        "W": update_first(weights[0])[None],
        "R": update_first(weights[1])[None],
        "B": np.concatenate([update_first(bias) for bias in weights[2:4]])[None],
        "dense": weights[4].T,
        "bias": weights[5],
    }
    node, value = onnx.helper.make_node, onnx.helper.make_tensor_value_info
    graph = onnx.helper.make_graph(
        [
            node("GRU", ["x", "W", "R", "B"], ["h"], hidden_size=size.units, linear_before_reset=1),
            node("MatMul", ["h", "dense"], ["product"]),
            node("Add", ["product", "bias"], ["y"]),
        ],
        "gru",
        [value("x", onnx.TensorProto.FLOAT, [STEPS, "batch", size.inputs])],
        [value("y", onnx.TensorProto.FLOAT, [STEPS, 1, "batch", size.outputs])],
        [onnx.numpy_helper.from_array(array, name) for name, array in constants.items()],
    )
    opsets = [onnx.helper.make_opsetid("", 17)]
    model = onnx.helper.make_model(graph, opset_imports=opsets, ir_version=8)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    return onnxruntime.InferenceSession(model.SerializeToString(), options)


class Contest:
    """One network in all three libraries. Its methods give the work to be timed."""

    def __init__(self, native: Native, size: Size, threads: int) -> None:
        self.native, self.size = native, size
        self.recurrent = torch.nn.GRU(size.inputs, size.units)
        self.dense = torch.nn.Linear(size.units, size.outputs)
        self.parameters = [*self.recurrent.parameters(), *self.dense.parameters()]
        self.optimizer = torch.optim.Adam(self.parameters, fused=True)
        weights = [parameter.detach().numpy() for parameter in self.parameters]
        self.session = onnx_session(weights, size, threads)
        self.gru = native.new("gru_create", size.inputs, size.units, 1, size.outputs)
        flat = np.concatenate([array.ravel() for array in weights], dtype=np.float64)
        native.gru_set_weights(self.gru, flat, flat.size)
        native.gru_set_threads(self.gru, threads)
        native.gru_set_epochs(self.gru, 1)
        native.gru_set_clipping(self.gru, 0)
        random, count = np.random.default_rng(1), max(size.peer_batches)
        self.inputs = random.normal(size=(count, STEPS, size.inputs))
        self.targets = random.normal(size=(count, STEPS, size.outputs))
        self.outputs = np.empty_like(self.targets[:SEQUENCES])

    @staticmethod
    def for_peers(sequences: NDArray[Any], batch: int) -> NDArray[Any]:
        return np.ascontiguousarray(sequences[:batch].swapaxes(0, 1), dtype=np.float32)

    def predict(self) -> None:
        outputs = self.outputs
        self.native.gru_predict(self.gru, SEQUENCES, STEPS, self.inputs, outputs, outputs.size)

    def train(self, batch: int, sequences: int = SEQUENCES) -> None:
        self.native.gru_set_batch_size(self.gru, batch)
        self.native.gru_train(self.gru, sequences, STEPS, self.inputs, self.targets)

    def onnx_prediction(self, batch: int) -> Callable[[], Any]:
        feed = {"x": self.for_peers(self.inputs, batch)}
        return lambda: self.session.run(None, feed)[0][:, 0]

    def torch_prediction(self, batch: int) -> Callable[[], Any]:
        inputs = torch.from_numpy(self.for_peers(self.inputs, batch))

        def work() -> Any:
            with torch.inference_mode():
                return self.dense(self.recurrent(inputs)[0]).numpy()

        return work

    def torch_training(self, batch: int) -> Work:
        inputs = torch.from_numpy(self.for_peers(self.inputs, batch))
        targets = torch.from_numpy(self.for_peers(self.targets, batch))

        def work() -> None:
            self.optimizer.zero_grad()
            outputs = self.dense(self.recurrent(inputs)[0])
            torch.autograd.backward(torch.nn.functional.mse_loss(outputs, targets))
            self.optimizer.step()

        return work

    def check_agreement(self) -> None:
        """All three predict the same, and so do the two that train after one step of Adam."""
        batch = DEFAULT_BATCH
        agree = partial(np.testing.assert_allclose, self.outputs[:batch].swapaxes(0, 1), atol=1e-5)
        self.predict()
        agree(self.onnx_prediction(batch)())
        agree(self.torch_prediction(batch)())
        self.train(batch, batch)
        self.torch_training(batch)()
        self.predict()
        agree(self.torch_prediction(batch)())


def best_batch(prepare: Callable[[int], Work], batches: tuple[int, ...]) -> int:
    def seconds_each(batch: int) -> float:
        work = prepare(batch)
        times: list[float] = []
        while len(times) < 5 and sum(times) < 0.5:
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        return min(times) / batch

    return min(batches, key=seconds_each)


def race(
    ours: Mapping[str, Work], peers: Mapping[str, Callable[[int], Work]], batches: tuple[int, ...]
) -> tuple[float, float]:
    """libmfss' seconds for one sequence, and its lead over the fastest peer."""
    entries = {name: (work, SEQUENCES) for name, work in ours.items()}
    for name, prepare in peers.items():
        for batch in sorted({DEFAULT_BATCH, best_batch(prepare, batches)}):
            entries[f"{name}, {batch} sequences"] = (prepare(batch), batch)
    times = fastest({name: work for name, (work, _) in entries.items()}, SECONDS)
    theirs = {name: times[name] / count for name, (_, count) in entries.items()}
    our_time = min(theirs.pop(name) for name in ours)
    for name, their_time in theirs.items():
        print(f"  {their_time / our_time:.2f} times as fast as {name}")
    return our_time, min(theirs.values()) / our_time


def compare(native: Native, size: Size, threads: int) -> tuple[float, float, float]:
    """The ratios in prediction and in training, and libmfss' operations a second in prediction."""
    contest = Contest(native, size, threads)
    contest.check_agreement()
    label = f"{size.inputs} inputs, {size.units} units, {size.outputs} outputs, {STEPS} steps"
    print(f"GRU prediction, {label}")
    peers = {"ONNX Runtime": contest.onnx_prediction, "PyTorch": contest.torch_prediction}
    name = f"libmfss, {SEQUENCES} sequences"
    seconds, inference = race({name: contest.predict}, peers, size.peer_batches)
    print(f"GRU training, {label}")
    ours = {f"{name}, {batch} a batch": partial(contest.train, batch) for batch in TRAINING_BATCHES}
    _, training = race(ours, {"PyTorch": contest.torch_training}, size.peer_batches)
    native.gru_destroy(contest.gru)
    # Only the matrix products count.
    operations = 2 * STEPS * size.units * (3 * (size.inputs + size.units) + size.outputs)
    return inference, training, operations / seconds


def measure(native: Native, threads: int) -> dict[str, float]:
    torch.manual_seed(1)
    torch.set_flush_denormal(True)  # as libmfss does
    torch.set_num_threads(threads)
    inference, training, rate = compare(native, PAPER, threads)
    peak = peak_rate(threads, SECONDS)
    print(f"  {native.kernels().decode()} kernels: {rate / 1e9:.1f} of {peak / 1e9:.1f} GFLOP/s")
    small_inference, small_training, _ = compare(native, DEFAULT, threads)
    return {
        "gru_inference_ratio": inference,
        "gru_small_inference_ratio": small_inference,
        "gru_peak_fraction": rate / peak,
        "gru_training_ratio": min(training, small_training),
    }
