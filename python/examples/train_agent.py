"""Trains an agent to decide what servers store, and compares it on requests that it has not seen.

pip install stable-baselines3 sb3-contrib
python python/examples/train_agent.py
"""

import argparse
import time

import gymnasium
import numpy as np
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import mecsim

# Small caches, so that a choice shows in the rewards within a few hundred steps.
SETTINGS = {"catalog.videos": 200, "network.storage": "3%", "workload.requests": 5000}


def make_env():
    return gymnasium.make("mecsim/Caching-v0", scenario="jccp", set=SETTINGS, candidates=4)


def train(steps, seed):
    # Only rewards are normalised, so the model takes the environment's own observations.
    envs = VecNormalize(DummyVecEnv([make_env] * 16), norm_obs=False, gamma=0.98)
    model = MaskablePPO(
        "MlpPolicy",
        envs,
        n_steps=256,
        batch_size=512,
        n_epochs=4,
        learning_rate=2e-3,
        gamma=0.98,
        seed=seed,
        device="cpu",
    )
    return model.learn(steps)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replications", type=int, default=5)
    arguments = parser.parse_args()
    torch.set_num_threads(1)

    began = time.process_time()
    model = train(arguments.steps, arguments.seed)
    print(f"Trained for {arguments.steps} steps in {time.process_time() - began:.0f} s of CPU")

    generator = np.random.default_rng(arguments.seed)
    env = make_env().unwrapped
    agents = [
        env.as_policy(lambda _, mask: generator.choice(np.flatnonzero(mask)), "random"),
        env.as_policy(model, "ppo"),
    ]
    # Training draws its replications from a range that no experiment reaches.
    results = mecsim.run(
        "jccp",
        policies=[*agents, "jccp", "priced"],
        set=SETTINGS,
        replications=arguments.replications,
        bound=True,
    )
    print(results)


if __name__ == "__main__":
    main()
