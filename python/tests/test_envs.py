"""The Gymnasium environments."""

import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import mecsim

SMALL = {"catalog.videos": 100, "network.storage": "5%", "workload.requests": 600}
WIPE = {"events": [{"at": "10 min", "for": "5 min", "fail": 1, "wipe": True}]}
PLAYED = {"workload.requests": 15, "workload.warmup": 0, "network.storage": "50 MB"}
AHEAD = mecsim.Policy("ahead", like="jccp", prefetch=1)
ENVS = [
    ("mecsim/Scheduling-v0", {"scenario": "jccp", "set": SMALL}),
    ("mecsim/Caching-v0", {"scenario": "jccp", "set": SMALL}),
    ("mecsim/Bitrate-v0", {"scenario": "streaming", "set": PLAYED}),
]
HARDER = [
    ("mecsim/Scheduling-v0", {"scenario": "jccp", "set": SMALL | WIPE, "policy": "priced"}),
    ("mecsim/Scheduling-v0", {"scenario": "streaming", "set": PLAYED, "policy": AHEAD}),
    ("mecsim/Caching-v0", {"scenario": "jccp", "set": SMALL | WIPE, "policy": "tec11"}),
    ("mecsim/Caching-v0", {"scenario": "streaming", "set": PLAYED, "policy": AHEAD}),
    ("mecsim/Bitrate-v0", {"scenario": "streaming", "set": PLAYED, "viewers": "one"}),
    ("mecsim/Bitrate-v0", {"scenario": "streaming", "set": PLAYED, "policy": "jccp-headroom"}),
]


def erratic(observation, mask):
    """Depends on every bit that it is shown, and at times picks a masked action."""
    return int(observation.view(np.uint32).sum() // 8) % len(mask)


def play(env, agent, **reset):
    """The rewards of an episode, and its metrics."""
    observation, info = env.reset(**(reset or {"options": {"replication": 1}}))
    rewards = []
    while "metrics" not in info:
        assert observation in env.observation_space
        mask = env.unwrapped.action_masks()
        assert (mask == info["action_mask"]).all()
        action = agent(observation, mask)
        observation, reward, terminated, truncated, info = env.step(action)
        assert (terminated, truncated) == (False, "metrics" in info)
        assert info["was_masked"] != mask[action]
        rewards.append(reward)
    return rewards, info["metrics"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "arguments"), ENVS)
def test_it_passes_gymnasiums_checks(name, arguments):
    check_env(gymnasium.make(name, **arguments).unwrapped)


@pytest.mark.parametrize(("name", "arguments"), ENVS)
def test_a_seed_fixes_an_episode(name, arguments):
    first, again, other = (
        play(gymnasium.make(name, **arguments), erratic, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(("name", "arguments"), ENVS + HARDER)
def test_an_agents_policy_gives_what_its_episode_gave(name, arguments):
    env = gymnasium.make(name, **arguments)
    _, metrics = play(env, erratic, options={"replication": 2})
    policies = [env.unwrapped.as_policy(erratic), arguments.get("policy", "jccp")]
    results = mecsim.run(
        arguments["scenario"], policies=policies, set=arguments["set"], replications=2
    )
    _, agents, _, plain = (run["metrics"] for run in results.to_dict()["runs"])
    assert metrics == {key: value for key, value in agents.items() if value is not None}
    assert agents != plain


@pytest.mark.parametrize(
    ("name", "agent"),
    [
        ("mecsim/Caching-v0", lambda _, mask: 1),
        ("mecsim/Caching-v0", lambda _, mask: 2 if mask[2] else 1),
        # No request has every option, and a masked action leaves it to `jccp`.
        ("mecsim/Scheduling-v0", lambda _, mask: np.argmin(mask) if not mask.all() else 0),
    ],
)
def test_some_agents_equal_jccp(name, agent):
    _, metrics = play(gymnasium.make(name, set=SMALL), agent)
    assert metrics == mecsim.Simulation("jccp", set=SMALL).run()


def test_an_agent_can_be_trained_beside_another():
    scheduling = gymnasium.make("mecsim/Scheduling-v0", set=SMALL).unwrapped.as_policy(erratic)
    env = gymnasium.make("mecsim/Caching-v0", set=SMALL, policy=scheduling)
    both = env.unwrapped.as_policy(erratic, "both")
    assert play(env, erratic)[1] == mecsim.Simulation("jccp", both, set=SMALL).run()


@pytest.mark.parametrize("action", range(6))
def test_each_scheduling_action_gives_its_outcome(action):
    outcomes = [
        "local_hit",
        "local_transcode",
        "peer_hit",
        "peer_transcode",
        "home_transcode",
        "origin",
    ]
    taken = []

    def agent(_, mask):
        taken.append(action if mask[action] else 5)
        return taken[-1]

    _, metrics = play(gymnasium.make("mecsim/Scheduling-v0", set=SMALL), agent)
    assert metrics[outcomes[action]] == taken.count(action) > 0


@pytest.mark.parametrize(("name", "arguments"), ENVS[:2])
def test_the_terms_of_service_add_up_to_the_metrics(name, arguments):
    steps = []
    env = gymnasium.make(name, **arguments, reward=lambda terms: steps.append(terms) or 7)
    rewards, metrics = play(env, erratic)
    total = {key: sum(terms[key] for terms in steps) for key in steps[0]}
    assert set(rewards) == {7.0}
    assert total["hits"] / total["requests"] == pytest.approx(metrics["hit_ratio"])
    assert total["delay_s"] / total["requests"] == pytest.approx(metrics["delivery_delay_s"])
    for key in ("requests", "rejected", "origin_bytes", "peer_bytes"):
        assert total[key] == metrics[key]
    assert metrics["local_hit"] < total["saved"] < total["hits"]
    default, _ = play(gymnasium.make(name, **arguments), erratic)
    assert default == [terms["saved"] - terms["rejected"] for terms in steps]


def test_the_rewards_of_bitrates_add_up_to_qoe():
    settings = PLAYED | {"playback.bandwidth.mean": "1.5 Mbps", "playback.patience": "8 s"}
    rewards, metrics = play(gymnasium.make("mecsim/Bitrate-v0", set=settings), erratic)
    counting = gymnasium.make("mecsim/Bitrate-v0", set=settings, reward=lambda t: t["segments"])
    segments, _ = play(counting, erratic)
    assert metrics["stall_s"] > 0
    assert metrics["abandoned"] > 0
    assert sum(rewards) / sum(segments) == pytest.approx(metrics["qoe"])


@pytest.mark.parametrize(("name", "arguments"), ENVS)
def test_vector_environments_agree_across_episodes(name, arguments):
    arguments = arguments | {"set": arguments["set"] | {"workload.requests": 2}}

    def roll(mode):
        envs = gymnasium.make_vec(name, 2, vectorization_mode=mode, **arguments)
        seen = [envs.reset(seed=3)[0]]
        ends = np.zeros(2)
        while ends.min() < 2:
            observations, _, _, truncated, _ = envs.step(np.array([1, 0]))
            seen.append(observations)
            ends += truncated
        assert np.array(envs.call("action_masks")).shape == (2, envs.single_action_space.n)
        envs.close()
        return np.array(seen)

    assert np.array_equal(roll("sync"), roll("async"))


def test_a_model_is_asked_as_stable_baselines_wants():
    class Model:
        def predict(self, observation, deterministic=False, action_masks=None):
            assert deterministic
            return np.array(np.flatnonzero(action_masks)[-1]), None

    policy = gymnasium.make("mecsim/Scheduling-v0", set=SMALL).unwrapped.as_policy(Model())
    assert mecsim.Simulation("jccp", policy, set=SMALL).run()["origin"] == 600


def test_what_is_no_action_raises():
    env = gymnasium.make("mecsim/Scheduling-v0", set=SMALL).unwrapped
    env.reset(seed=1)
    for action in (-1, 6, 0.5, None):
        with pytest.raises(ValueError, match="from 0 to 5"):
            env.step(action)
    with pytest.raises(ValueError, match="from 0 to 5"):
        mecsim.run("jccp", policies=[env.as_policy(lambda *_: 6)], set=SMALL)
    play(env, erratic)
    with pytest.raises(RuntimeError, match="has ended"):
        env.step(0)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("mecsim/Bitrate-v0", {"scenario": "jccp"}, "needs a scenario with `playback`"),
        ("mecsim/Caching-v0", {"policy": "priced"}, "a policy with an eviction"),
        ("mecsim/Scheduling-v0", {"policy": "jccp-optimal"}, "does not move streams"),
        ("mecsim/Caching-v0", {"candidates": -1}, "from 0 to 1000"),
    ],
)
def test_an_environment_that_cannot_work_says_why(name, arguments, message):
    with pytest.raises(mecsim.ScenarioError, match=message):
        gymnasium.make(name, set={"workload.requests": 50}, **arguments)


@pytest.mark.parametrize(
    "imports",
    [
        "import gymnasium, mecsim",
        "import mecsim; assert 'gymnasium' not in sys.modules; import gymnasium",
    ],
)
def test_either_order_of_imports_registers_them(imports):
    program = f"import sys; {imports}; gymnasium.make('mecsim/Caching-v0').reset()"
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)
