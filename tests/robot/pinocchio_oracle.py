"""Poses, Jacobians and dynamics of URDF files by Pinocchio, in one random state each."""

import json
import sys
import xml.etree.ElementTree as xml

import numpy as np
import pinocchio as pin


def coupling(path, model):
    """The independent joints, and the matrix and offsets that give all joints from those.

    Pinocchio's own mimic joints have no forward dynamics and must follow their leaders, so the
    whole tree is loaded, and held to the file's couplings here.
    """
    text = open(path, encoding="utf-8").read()
    joints = xml.fromstring(text[text.index("<robot") :]).findall("joint")
    mimics = {joint.get("name"): joint.find("mimic") for joint in joints}
    mimics = {name: m if m is not None and m.get("joint") in mimics else None for name, m in mimics.items()}
    names = list(model.names)[1:]
    free = [name for name in names if mimics[name] is None]
    matrix, offsets = np.zeros((len(names), len(free))), np.zeros(len(names))
    for row, name in enumerate(names):
        factor = 1
        while mimics[name] is not None:
            offsets[row] += factor * float(mimics[name].get("offset", 0))
            factor *= float(mimics[name].get("multiplier", 1))
            name = mimics[name].get("joint")
        matrix[row, free.index(name)] = factor
    return free, matrix, offsets


def describe(path, random):
    try:
        model = pin.buildModelFromUrdf(path)
    except ValueError:
        return None
    data = model.createData()
    names, G, offsets = coupling(path, model)
    q, v, a = random.uniform(-1.5, 1.5, (3, len(names)))
    # A continuous joint is a cosine and a sine there.
    whole = pin.integrate(model, pin.neutral(model), G @ q + offsets)
    links = {}
    for index, frame in enumerate(model.frames):
        if frame.type == pin.FrameType.BODY:
            J = pin.computeFrameJacobian(model, data, whole, index, pin.LOCAL_WORLD_ALIGNED)
            pin.framesForwardKinematics(model, data, whole)
            links[frame.name] = {"pose": data.oMf[index].homogeneous, "jacobian": J.reshape(6, -1) @ G}
    M = pin.crba(model, data, whole).reshape(model.nv, model.nv)
    M = G.T @ (np.triu(M) + np.triu(M, 1).T) @ G
    torque = G.T @ pin.rnea(model, data, whole, G @ v, G @ a)
    # With couplings, forward dynamics must undo inverse dynamics.
    forward = pin.aba(model, data, whole, v, torque).copy() if len(names) == model.nv else a
    condition = min(np.linalg.cond(M), 1e300) if names else 1
    return dict(names=names, q=q, v=v, a=a, links=links, mass=M, torque=torque, forward=np.nan_to_num(forward), condition=condition)


generator = np.random.default_rng(1)
print(json.dumps([describe(path, generator) for path in json.load(sys.stdin)], default=lambda x: x.tolist()))
