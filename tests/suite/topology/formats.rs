//! Every format gives the network that GraphML or a table of sites does.

use serde_json::json;

use super::sites::TOWNS;
use super::{CAPACITIES, ZOO, arguments, each, edge, graph, links, network, with_file};
use crate::support::assert_mentions;
use crate::tables::{gzip, warnings_of};

const ZOO_GML: &str = r#"# A comment with [ and "
Creator "a tool" Version 1.0
graph [ directed 0 multigraph 1
  node [ id 0 label "Z&uuml;rich" Latitude 0 Longitude 179 graphics [ x 5.0 label "no" ] ]
  node [ id 1 label "St.&#32;Paul" Latitude 0.0 Longitude -1.79E2 ]
  edge [ id "e0" source 0 target 1 LinkSpeedRaw 1000000000.0 Source "a map [2]" ]
  node [ id 2 label "Pole" Latitude 90 Longitude 0 ]
  node [ id 3 label "Lost" Latitude NAN Longitude NAN ]
  node [id 4 label "Island"]
  edge [ source 1 target 0 LinkSpeed "2.5" LinkSpeedUnits "G" ]
  edge [ source 1 target 2 ] edge [ source 2 target 2 ] edge [ source 2 target 3 ]
]"#;

const ZOO_JSON: &str = r#"{"directed": false, "graph": {"capacity_unit": "Gbps"}, "nodes": [
  {"id": 0, "label": "Z\u00fcrich", "Latitude": 0, "Longitude": 179, "note": "NaN \" ["},
  {"id": 1, "label": "St. Paul", "lat": 0, "lon": -179, "pos": [1, 2]},
  {"id": 2, "label": "Pole", "Latitude": "90", "Longitude": 0},
  {"id": 3, "label": "Lost", "Latitude": NaN, "Longitude": null},
  {"id": 4, "label": "Island", "size": -Infinity}], "links": [
  {"source": 0, "target": 1, "LinkSpeedRaw": 1e9}, {"source": 1, "target": 0, "capacity": 2.5},
  {"source": 1, "target": 2}, {"source": 2, "target": 2}, {"source": 2, "target": 3}]}"#;

fn geojson(features: &str) -> String {
    format!("{{\"type\": \"FeatureCollection\",\n\"features\": [{features}]}}")
}

fn point(properties: &str, coordinates: &str) -> String {
    format!(
        r#"{{"properties": {properties}, "geometry": {{"type": "Point", "coordinates": [{coordinates}]}}}}"#
    )
}

#[test]
fn gml_and_json_are_read_as_graphml_is() {
    let expected = network(&with_file(ZOO), &[CAPACITIES]);
    let warnings = warnings_of(&with_file(ZOO), &["net.yaml"]);
    for contents in [
        ZOO_GML.into(),
        gzip(ZOO_GML.replace('\n', "\r").as_bytes()),
        ZOO_JSON.into(),
        ZOO_JSON.replace("links", "edges").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        let sandbox = with_file(contents);
        assert_eq!(network(&sandbox, &[CAPACITIES]), expected);
        assert_eq!(warnings_of(&sandbox, &["net.yaml"]), warnings);
    }
}

#[test]
fn edge_lists_are_read_as_graphml_is() {
    let edges = edge("a", "b", &[("latency_ms", "1.5"), ("capacity_mbps", "2000")])
        + &edge("b", "c", &[("latency_ms", "3")]);
    let expected = network(&with_file(graph("", "undirected", &edges)), &[CAPACITIES]);
    for contents in [
        "source,target,latency_ms,capacity_mbps\na,b,1.5,2000\nb,c,3,\n",
        "To;From;Delay (s);Bandwidth [Gbit/s]\nb;a;0,0015;2\nc;b;3 ms;nan\n",
        "src dst length_km LinkSpeed LinkSpeedUnits\na b 300 2 G\nb c 600\n",
        "a b {'note': \"it's, {\", 'delay': np.float64(1.5), 'capacity': '2 Gbps'}\nb c {'delay': 3}\n",
        r#"{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "graph": {"edge_default": {"delay": 3}},
            "links": [{"source": 0, "target": 1, "delay": 1.5, "speed": "2 Gbps"}, {"source": 1, "target": 2}]}"#,
    ] {
        assert_eq!(network(&with_file(contents), &[CAPACITIES]), expected, "{contents}");
    }
    let columns = "network.topology.columns={source: 1, target: 2, latency: 3}";
    let bare = network(&with_file("a b 1.5\nb c 3\n"), &[columns]);
    assert_eq!(links(&bare, "peer", "latency_ms"), json!([1.5, 3.0]));
    assert_mentions(
        &warnings_of(&with_file("source,target,weight\na,b,4\n"), &["net.yaml"]),
        &["`weight`"],
    );
}

#[test]
fn points_are_read_as_a_table_of_sites_is() {
    let rows = TOWNS.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>());
    let points = rows.map(|row| {
        point(
            &format!(r#"{{"Name": "x", "Site ID": "{}"}}"#, row[0]),
            &format!("{}, {}, 9", row[2], row[1]),
        )
    });
    let points = points.collect::<Vec<_>>().join(",\n");
    let sandbox =
        with_file(geojson(&format!(r#"{points}, {{"geometry": {{"type": "LineString"}}}}"#)));
    let two = ["network.topology.servers=2"];
    assert_eq!(network(&sandbox, &two), network(&with_file(TOWNS), &two));
    assert_mentions(&warnings_of(&sandbox, &["net.yaml"]), &["left out 1 feature"]);
    let unnamed = network(&with_file(geojson(&point("null", "1, 2"))), &[]);
    assert_eq!(each(&unnamed["stations"], "name"), json!(["1"]));
}

#[test]
fn faults_are_refused_at_their_line() {
    let projected =
        r#"{"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}, "features": []}"#;
    let many: String = (0..5_001).map(|node| format!("{node},hub\n")).collect();
    for (contents, parts) in [
        (
            "graph [\nnode [ id 0 ]\nedge [ source 0 target 1 ] ]",
            &["net:3", "no node has the id `1`"][..],
        ),
        ("graph [\nnode [ id 0", &["net:2", "never closes"]),
        ("graph [\nnode [ label \"a ] ]", &["net:2", "quote"]),
        ("graph [\nnode [ id 0 lat 1,5 ] ]", &["net:2", "`lat` has no value"]),
        ("graph [\nnode [ label \"a\" ] ]", &["net:2", "no `id`"]),
        ("graph [ ]\ngraph [ ]", &["net:2", "second graph"]),
        (&"graph [ ".repeat(100_000), &["nesting", "32"]),
        (&"{\"a\":".repeat(100_000), &["nesting", "32"]),
        ("{\"nodes\": [],\n\"edges\": [}", &["net:2", "JSON"]),
        ("{\"nodes\": [{}], \"edges\": [\n{\"source\": 0}]}", &["net:2", "no `target`"]),
        ("{\"nodes\": [], \"adjacency\": []}", &["node_link_data"]),
        (&geojson(&point("{}", "-37.8, 144.9")), &["net:2", "not a latitude", "longitude first"]),
        (&geojson("{\"geometry\": null}"), &["net:2", "no coordinates"]),
        (projected, &["3857", "WGS 84"]),
        ("source,target,latency\na,b,1\nb,c,soon\n", &["net:3", "soon"]),
        ("a b {}\nb c {'x': (}\n", &["net:2", "not an edge"]),
        ("a b\nb c\n", &["`source` and `target`"]),
        (&format!("source,target\n{many}"), &["too many servers"]),
    ] {
        with_file(contents).assert_refused(&["check", "net.yaml"], parts);
    }
    let columns = arguments(&["check", "net.yaml"], &["network.topology.columns={source: 1}"]);
    with_file(ZOO_GML).assert_refused(&columns, &["remove `columns`"]);
}
