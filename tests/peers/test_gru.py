"""The GRU against PyTorch in double precision: outputs, gradients and steps of the optimizer."""

import numpy as np
import pytest
import torch
from torch.nn.utils import clip_grad_norm_, parameters_to_vector

# Inputs, units, layers, outputs.
SHAPES = [(1, 1, 1, 1), (3, 200, 1, 3), (20, 32, 1, 6), (5, 19, 3, 2), (2, 40, 2, 37)]


class Peer(torch.nn.Module):
    def __init__(self, inputs, units, layers, outputs):
        super().__init__()
        self.gru = torch.nn.GRU(inputs, units, layers, batch_first=True)
        self.dense = torch.nn.Linear(units, outputs)

    def forward(self, inputs):
        return self.dense(self.gru(torch.from_numpy(inputs))[0])

    def loss(self, inputs, targets):
        return torch.nn.functional.mse_loss(self(inputs), torch.from_numpy(targets))

    def weights(self):
        return parameters_to_vector(self.parameters()).detach().numpy()


@pytest.fixture(params=SHAPES, ids=str)
def case(request, native):
    shape = request.param
    torch.manual_seed(1)
    torch.set_num_threads(1)
    peer = Peer(*shape).double()
    gru = native.new("gru_create", *shape)
    native.gru_set_weights(gru, peer.weights(), peer.weights().size)
    random = np.random.default_rng(2)
    yield gru, peer, random.normal(size=(7, 70, shape[0])), random.normal(size=(7, 70, shape[3]))
    native.gru_destroy(gru)


@pytest.mark.parametrize("scale", [1, 30])
def test_outputs(native, case, scale):
    gru, peer, inputs, targets = case
    outputs = np.empty_like(targets)
    native.gru_predict(gru, *inputs.shape[:2], scale * inputs, outputs, outputs.size)
    np.testing.assert_allclose(outputs, peer(scale * inputs).detach(), rtol=0, atol=2e-6 * scale)


def test_gradient(native, case):
    gru, peer, inputs, targets = case
    loss, gradient = np.empty(1), np.empty_like(peer.weights())
    native.gru_gradient(gru, *inputs.shape[:2], inputs, targets, loss, gradient, gradient.size)
    expected_loss = peer.loss(inputs, targets)
    expected_loss.backward()
    expected = torch.cat([p.grad.flatten() for p in peer.parameters()]).numpy()
    assert loss[0] == pytest.approx(expected_loss.item(), rel=1e-6)
    np.testing.assert_allclose(gradient, expected, rtol=0, atol=1e-5 * abs(expected).max())


def test_training_follows_adamw_with_clipping_and_cosine_decay(native, case):
    gru, peer, inputs, targets = case
    epochs, first_rate, last_rate, clipping, decay = 10, 3e-3, 1e-4, 0.05, 0.5
    native.gru_set_epochs(gru, epochs)
    native.gru_set_learning_rate(gru, first_rate, last_rate)
    native.gru_set_clipping(gru, clipping)
    native.gru_set_weight_decay(gru, decay)
    native.gru_train(gru, *inputs.shape[:2], inputs, targets)

    optimizer = torch.optim.AdamW(peer.parameters(), first_rate, weight_decay=decay)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, epochs, last_rate)
    loss = np.empty(1)
    for epoch in range(epochs):
        optimizer.zero_grad()
        expected = peer.loss(inputs, targets)
        expected.backward()
        clip_grad_norm_(peer.parameters(), clipping)
        optimizer.step()
        schedule.step()
        native.gru_epoch_loss(gru, epoch, loss, None)
        assert loss[0] == pytest.approx(expected.item(), rel=1e-5)
    weights = np.empty_like(peer.weights())
    native.gru_weights(gru, weights, weights.size)
    np.testing.assert_allclose(weights, peer.weights(), rtol=0, atol=1e-4)
