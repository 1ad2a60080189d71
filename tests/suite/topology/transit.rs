//! Nodes of the Topology Zoo that are no places with users, and places that are not known.

use serde_json::json;

use super::{arguments, each, network, with_file};
use crate::support::{Sandbox, assert_mentions, events_of, metric, public_data};
use crate::tables::warnings_of;

/// `a` and `b` meet at `hub`, and `abroad` hangs on `b`.
const STAR: &str = "<graphml><graph edgedefault='undirected'>
<node id='hub'><data key='hyperedge'>1</data><data key='Internal'>1</data></node>
<node id='a'><data key='Internal'>1</data></node>
<node id='abroad'><data key='Internal'>0</data></node>
<node id='b'><data key='hyperedge'>0</data></node>
<edge source='a' target='hub'/><edge source='hub' target='b'/><edge source='b' target='abroad'/>
</graph></graphml>";

const FORWARD: &str = "network.topology.transit=forward";

fn warnings(sandbox: &Sandbox, settings: &[&str]) -> String {
    warnings_of(sandbox, &arguments(&["net.yaml"], settings))
}

#[test]
fn junctions_and_outside_networks_serve_with_a_warning() {
    let sandbox = with_file(STAR);
    assert_mentions(&warnings(&sandbox, &[]), &["1 junction and 1 outside network", "transit"]);
    let serve = ["network.topology.transit=serve"];
    assert!(!warnings(&sandbox, &serve).contains("junction"));
    assert_eq!(network(&sandbox, &serve), network(&sandbox, &[]));
}

#[test]
fn forwarding_nodes_are_as_one_link_through_them() {
    let sandbox = with_file(STAR);
    assert_eq!(warnings(&sandbox, &[FORWARD]).lines().count(), 1, "only the latencies");
    let (run, events) = sandbox.traced(&arguments(&["net.yaml"], &[FORWARD]));
    assert_eq!(each(&events[0]["network"]["stations"], "server"), json!(["a", "b"]));
    assert!(events_of(&events, "store").count() > 0);

    let pair = ["network.servers=[a, b]", "network.peer.latency=14 ms", "policies=[jccp]"];
    let direct = &sandbox.runs(&arguments(&["small.yaml"], &pair))[0];
    for key in ["hit_ratio", "origin", "origin_bytes", "peer_bytes", "startup_delay_ms"] {
        assert_eq!(metric(&run, key), metric(direct, key), "{key}");
    }
}

#[test]
fn a_forwarding_node_is_given_nothing_to_do() {
    let sandbox = with_file(STAR);
    let dealt = network(&sandbox, &[FORWARD, "network.stations=3"]);
    assert_eq!(each(&dealt["stations"], "server"), json!(["a", "b", "a"]));
    for setting in ["network.servers.hub.storage=5%", "network.stations=[{name: x, server: hub}]"] {
        let args = arguments(&["check", "net.yaml"], &[FORWARD, setting]);
        sandbox.assert_refused(&args, &["`hub`", "only forwards"]);
    }
    let args = arguments(&["check", "net.yaml"], &[FORWARD]);
    with_file("lat,lon\n1,1\n").assert_refused(&args, &["no junctions"]);
    let alone =
        "<graphml><graph><node id='a'><data key='Internal'>0</data></node></graph></graphml>";
    with_file(alone).assert_refused(&args, &["none would be a server"]);
}

#[test]
fn links_that_take_no_time_are_named() {
    let sandbox = with_file(STAR);
    assert_mentions(&warnings(&sandbox, &["network.peer={}"]), &["3 links", "0 ms"]);
    assert!(!warnings(&sandbox, &[]).contains("0 ms"));
}

#[test]
fn a_site_far_from_all_others_is_named() {
    let sites = "lat,lon\n-37.81,144.96\n-37.82,144.95\n0,0\n-37.8,144.97\n-37.83,144.9\n";
    assert_mentions(&warnings(&with_file(sites), &[]), &["net:4", "km from most others"]);
    assert_eq!(warnings(&with_file(sites.replace("\n0,0", "\n-38.1,144.3")), &[]), "");
}

#[test]
#[ignore = "needs topology/Kdl.graphml in MECSIM_DATA"]
fn the_junctions_of_kdl_get_no_stations() {
    let text = crate::support::read(public_data("topology/Kdl.graphml").as_ref());
    let junctions = text.matches(r#"<data key="d37">1<"#).count();
    let check = with_file(&text).json(&arguments(&["check", "net.yaml"], &[FORWARD]));
    assert!(junctions > 0);
    assert_eq!(check["summary"]["stations"], 754 - junctions);
}
