//! Sites grouped onto servers.

use serde_json::json;

use super::{DEGREE_MS, arguments, assert_latencies, each, links, network, with_file};
use crate::support::assert_mentions;

/// Two towns on the equator, one of them across the date line.
pub const TOWNS: &str = "\
SITE_ID,LATITUDE,LONGITUDE,NAME
w1,0,100.5,West
e1,0,178.5,
w2,0,101.5,West
e2,0,179.5,
w3,0,103.5,West
e3,0,-178.5,
";

const TWO: &str = "network.topology.servers=2";

#[test]
fn each_town_gets_a_server_at_its_central_site() {
    let sandbox = with_file(TOWNS);
    let grouped = network(&sandbox, &[TWO]);
    assert_eq!(each(&grouped["stations"], "name"), json!(["w1", "e1", "w2", "e2", "w3", "e3"]));
    assert_eq!(each(&grouped["stations"], "server"), json!(["1", "2", "1", "2", "1", "2"]));
    assert_latencies(&grouped, "peer", &[78.0 * DEGREE_MS]);
    assert_latencies(&grouped, "access", &[5.0; 6]);
    let by_distance = [1.0, 1.0, 0.0, 0.0, 2.0, 2.0].map(|degrees| degrees * DEGREE_MS);
    assert_latencies(&network(&sandbox, &[TWO, "network.access=null"]), "access", &by_distance);
    let checked = sandbox.stdout(&["check", "net.yaml", "--set", TWO]);
    assert_mentions(&checked, &["server 2 is at site `e2`, and home to 3 sites within 222 km"]);
}

#[test]
fn the_shortest_link_joins_what_neighbours_leave_apart() {
    let network = network(&with_file(TOWNS), &["network.topology.neighbours=1"]);
    let pairs = json!([["w1", "w2"], ["e1", "e2"], ["e1", "w3"], ["w2", "w3"], ["e2", "e3"]]);
    assert_eq!(links(&network, "peer", "between"), pairs);
}

#[test]
fn the_number_of_servers_can_be_swept() {
    let sandbox = with_file(TOWNS);
    let runs = sandbox.runs(&["net.yaml", "--sweep", "network.topology.servers=1,2,6"]);
    for (run, servers) in runs.iter().zip([1, 2, 6]) {
        let setting = format!("network.topology.servers={servers}");
        assert_eq!(run["metrics"], sandbox.runs(&["net.yaml", "--set", &setting])[0]["metrics"]);
        let summary = &sandbox.json(&["check", "net.yaml", "--set", &setting])["summary"];
        assert_eq!([&summary["servers"], &summary["stations"]], [servers, 6]);
    }
    assert_eq!(runs.len(), 3);
}

#[test]
fn sites_in_one_place_leave_no_server_idle() {
    let sandbox = with_file(format!("lat,lon\n{}", "1.5,2.5\n".repeat(4)));
    let network = network(&sandbox, &["network.topology.servers=3"]);
    assert_eq!(each(&network["stations"], "server"), json!(["1", "2", "3", "1"]));
}

#[test]
fn repeated_names_give_way_to_numbers() {
    let sandbox = with_file(TOWNS.replace("w3", "w1"));
    let names = each(&network(&sandbox, &[])["stations"], "name");
    assert_eq!(names, json!(["1", "2", "3", "4", "5", "6"]));
    let checked = sandbox.mecsim(&["check", "net.yaml"]);
    assert_mentions(&checked.stderr, &["net:6", "two sites named `w1`"]);
}

#[test]
fn columns_and_decimal_commas_are_read() {
    let rows = TOWNS.split_once('\n').unwrap().1.replace(',', ";").replace('.', ",");
    let columns = "network.topology.columns={site: 1, latitude: 2, longitude: 3}";
    assert_eq!(network(&with_file(rows), &[columns]), network(&with_file(TOWNS), &[]));
}

#[test]
fn cells_are_sites_and_a_comma_in_a_coordinate_marks_decimals() {
    let cells = TOWNS
        .replace("SITE_ID", "cell_id")
        .replace("NAME", "town")
        .replace(',', "\t")
        .replace(".5", ",500");
    assert_eq!(network(&with_file(cells), &[]), network(&with_file(TOWNS), &[]));
}

#[test]
fn single_sites_have_settings_of_their_own() {
    let sandbox = with_file(TOWNS);
    let own = "network.stations=[{name: e1, access: {latency: 1 ms}}]";
    assert_latencies(&network(&sandbox, &[own]), "access", &[5.0, 1.0, 5.0, 5.0, 5.0, 5.0]);
    let moved = arguments(&["check", "net.yaml"], &[own, "network.stations.e1.server=w1"]);
    sandbox.assert_refused(&moved, &["nearest server"]);
}
