"""Times the Robotics Toolbox's ik_LM, or Pinocchio's batched dynamics, on the request's Panda."""

import json
import sys
import time

import numpy as np


def best(work, rounds):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def inverse_kinematics(goals, tolerance):
    import roboticstoolbox as rtb
    from scipy.spatial.transform import Rotation

    chain = rtb.models.Panda().ets(end="panda_link8")
    goals = [np.asfortranarray(goal) for goal in np.array(goals)]

    def reaches(q, goal):
        pose = chain.eval(q)
        turn = Rotation.from_matrix(pose[:3, :3].T @ goal[:3, :3]).magnitude()
        return max(turn, np.linalg.norm(pose[:3, 3] - goal[:3, 3])) <= tolerance

    figures = []
    # Its default comes first, and then the dampings that its authors found best.
    for method, k in [("chan", 1.0), ("chan", 0.1), ("wampler", 1e-4), ("sugihara", 1e-4)]:
        # Its tolerance bounds half the squared error.
        solve = lambda goal: chain.ik_LM(goal, tol=tolerance**2 / 2, joint_limits=True, method=method, k=k)
        first = lambda answer: answer.q if hasattr(answer, "q") else answer[0]
        solved = sum(bool(reaches(first(solve(goal)), goal)) for goal in goals)
        seconds = best(lambda: [solve(goal) for goal in goals], 3)
        figures.append({"name": f"ik_LM, {method}, k = {k}", "microseconds": 1e6 * seconds / len(goals), "solved": solved})
    return figures


def dynamics(urdf, states, expected):
    import pinocchio as pin

    pool = pin.ModelPool(pin.buildModelFromXML(urdf), 1)
    q, v, a = (np.asfortranarray(part.T) for part in np.array(states).transpose(1, 0, 2))
    figures = {}
    for name, work, ours in zip(["inverse", "forward"], [pin.rneaInParallel, pin.abaInParallel], expected):
        np.testing.assert_allclose(ours, work(1, pool, q, v, a), rtol=1e-9, atol=1e-9)
        figures[name] = 1e9 * best(lambda: work(1, pool, q, v, a), 25) / len(states)
    return figures


request = json.load(sys.stdin)
print(json.dumps({"ik": inverse_kinematics, "dynamics": dynamics}[request.pop("work")](**request)))
