//! `catalog.bitrates` from HLS master playlists and DASH manifests.

use mecsim::{ErrorKind, Experiment, Scenario};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use crate::arbitrary::seeded;
use crate::support::{SMALL, Sandbox, assert_mentions, public_data};

/// The versions of `small.yaml`, among all that is not one.
const HLS: &str = r#"#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="aac",NAME="Français",URI="aac.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=4300000,CODECS="ec-3,hvc1.2.4.L123.B0",AUDIO="surround"
high.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=4000000,CODECS="mp4a.40.2, hvc1.2.4.L123.B0",AUDIO="aac"
high.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=1500000,AVERAGE-BANDWIDTH=1000000,RESOLUTION=640x360

# A comment may stand before the address.
low.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=90000,CODECS="avc1.4d401e",URI="frames.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=2000000,RESOLUTION=1280x720
middle.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=2000000,RESOLUTION=1280x720
backup/middle.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=64000,CODECS="mp4a.40.5"
aac.m3u8
"#;

/// The same.
const DASH: &str = r#"<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011">
  <Period id="Français &amp; more">
    <AdaptationSet mimeType="audio/mp4"><Representation bandwidth="64000"/></AdaptationSet>
    <AdaptationSet contentType="video">
      <Representation bandwidth="4000000"/>
      <Representation bandwidth="1000000"/>
    </AdaptationSet>
    <AdaptationSet>
      <Representation mimeType="video/webm" codecs="vp9" bandwidth="2000000"/>
      <Representation mimeType="video/mp4" codecs="mp4a.40.2" bandwidth="96000"/>
      <Representation mimeType="image/jpeg" width="3200" bandwidth="12000"/>
      <Representation mimeType="application/mp4" codecs="stpp" bandwidth="900"/>
    </AdaptationSet>
    <AdaptationSet mimeType="video/mp4">
      <EssentialProperty schemeIdUri="http://dashif.org/guidelines/trickmode" value="1"/>
      <Representation bandwidth="90000"/>
    </AdaptationSet>
  </Period>
</MPD>
"#;

const SET: &str = "--set=catalog.bitrates=ladder";

fn with_ladder(contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ladder", contents);
    sandbox
}

fn checked(contents: impl AsRef<[u8]>) -> Value {
    with_ladder(contents).json(&["check", "small.yaml", SET])
}

#[track_caller]
fn assert_refused(contents: &str, parts: &[&str]) {
    with_ladder(contents).assert_refused(&["check", "small.yaml", SET], parts);
}

#[test]
fn a_manifest_runs_as_the_list_of_its_video_versions() {
    let listed = Sandbox::new().runs(&["small.yaml"]);
    for manifest in [HLS, DASH] {
        assert_eq!(with_ladder(manifest).runs(&["small.yaml", SET]), listed);
    }
}

#[test]
fn a_manifest_reads_the_same_however_it_was_saved() {
    for text in [HLS, DASH] {
        for saved in [
            format!("\u{feff}{}", text.replace('\n', " \r\n")).into_bytes(),
            format!("\n{}", text.trim_end()).into_bytes(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
            zstd::encode_all(text.as_bytes(), 0).unwrap(),
        ] {
            let check = checked(saved);
            assert_eq!(check["summary"]["bitrates_bps"], json!([1_000_000, 2_000_000, 4_000_000]));
            assert_eq!(check["warnings"], json!([]));
        }
    }
}

#[test]
fn what_had_to_be_assumed_is_a_warning() {
    let check = checked(format!("{HLS}#EXT-X-STREAM-INF:BANDWIDTH=50000\nunknown.m3u8"));
    assert_eq!(check["summary"]["versions"], 4);
    assert_mentions(&check["warnings"].to_string(), &["ladder:18", "taken for video"]);

    let advertisement = r#"<Period><AdaptationSet mimeType="video/mp4">
        <Representation bandwidth="700000"/></AdaptationSet></Period><Period "#;
    let check = checked(DASH.replace("<Period ", advertisement));
    assert_eq!(check["summary"]["versions"], 3);
    assert_mentions(&check["warnings"].to_string(), &["periods differ", "period 2"]);
}

/// `DASH` with one more set of video.
fn with_set(attributes: &str, descriptor: &str) -> String {
    let set = format!(
        "<AdaptationSet mimeType='video/mp4' {attributes}>{descriptor}\
         <Representation bandwidth='300000'/></AdaptationSet></Period>"
    );
    DASH.replace("</Period>", &set)
}

fn role(tag: &str, value: &str) -> String {
    format!("<{tag} schemeIdUri='urn:mpeg:dash:role:2011' value='{value}'/>")
}

#[test]
fn video_that_is_not_the_main_content_is_left_out() {
    let renditions = r#"#EXT-X-MEDIA:TYPE=VIDEO,GROUP-ID="v",NAME="Main",DEFAULT=YES,URI="low.m3u8"
#EXT-X-MEDIA:TYPE=VIDEO,GROUP-ID="v",NAME="Signer",URI="sign.m3u8"
"#;
    let variant =
        |rest: &str| format!("{HLS}{renditions}#EXT-X-STREAM-INF:BANDWIDTH=300000{rest}\n");
    let thumbnails = "<EssentialProperty schemeIdUri='http://dashif.org/thumbnail_tile'/>";
    for (manifest, warning) in [
        (with_set("", &role("Role", "sign")), "role `sign`"),
        (with_set("", &role("Role", "alternate")), "role `alternate`"),
        (with_set("", &role("Role", "commentary")), "role `commentary`"),
        (with_set("", &role("Accessibility", "sign")), "role `sign`"),
        (with_set("maxPlayoutRate='8'", ""), "maxPlayoutRate"),
        (with_set("maxPlayoutRate='2' frameRate='1/2'", ""), "maxPlayoutRate"),
        (with_set("", thumbnails), "[]"),
        (variant(",RESOLUTION=320x180\nsign.m3u8"), "alternative video"),
        (variant(",RESOLUTION=320x180\nframes.m3u8"), "key frames"),
        (variant("\naac.m3u8"), "audio"),
        (variant(",RESOLUTION=320x180,CODECS=\"jpeg\"\ntiles.m3u8"), "[]"),
    ] {
        let check = checked(&manifest);
        assert_eq!(check["summary"]["versions"], 3, "{manifest}");
        assert_mentions(&check["warnings"].to_string(), &[warning]);
    }
}

#[test]
fn main_content_stays_whatever_else_is_said_of_it() {
    for manifest in [
        with_set("", &(role("Role", "main") + &role("Role", "caption"))),
        with_set("", "<Role schemeIdUri='urn:mpeg:dash:stereoid:2011' value='l0'/>"),
        with_set("maxPlayoutRate='1.0'", ""),
        with_set("maxPlayoutRate='4' frameRate='30000/1001'", ""),
    ] {
        assert_eq!(checked(&manifest)["summary"]["versions"], 4, "{manifest}");
    }
    let only = with_set("maxPlayoutRate='8'", &role("Role", "sign"));
    let only = format!("<MPD><Period>{}", &only[only.rfind("<AdaptationSet").unwrap()..]);
    assert_eq!(checked(only)["summary"]["bitrates_bps"], json!([300_000]));
}

#[test]
fn a_file_without_a_ladder_is_refused() {
    assert_refused("#EXTM3U\n#EXTINF:6,\n1.ts\n", &["ladder:2", "media playlist", "master"]);
    assert_refused("#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9,CODECS=\"Opus\"\na", &["no video"]);
    assert_refused(&DASH.replace("video", "audio"), &["no video"]);
    assert_refused("<html></html>", &["not a DASH manifest", "html"]);
    assert_refused("", &["neither an HLS playlist nor a DASH manifest"]);
}

#[test]
fn a_faulty_stream_is_named_by_line_and_never_skipped() {
    assert_refused(&HLS.replace("=4000000", "=4M"), &["ladder:5", "attributes"]);
    assert_refused(&HLS.replace("=4000000", "=0"), &["ladder:5", "bandwidth of 0"]);
    assert_refused(&HLS.replace("\nlow.m3u8", ""), &["ladder:7", "no address"]);
    assert_refused(&DASH.replace("4000000", "4M"), &["ladder:6", "not a bandwidth"]);
    assert_refused(&DASH.replace("bandwidth=\"4", "id=\"4"), &["ladder:6", "no `bandwidth`"]);
}

#[test]
fn entities_and_input_past_a_limit_are_refused() {
    let declared = DASH.replace("<MPD", "<!DOCTYPE MPD [<!ENTITY top \"4000000\">]><MPD");
    assert_refused(&declared.replace("bandwidth=\"4000000", "bandwidth=\"&top;"), &["entit"]);
    let nested = format!("<MPD>{}{}</MPD>", "<a>".repeat(100_000), "</a>".repeat(100_000));
    assert_refused(&nested, &["nesting", "the limit is"]);
    let entries = (1..=65).map(|bits| format!("#EXT-X-STREAM-INF:BANDWIDTH={bits}\n{bits}\n"));
    assert_refused(&format!("#EXTM3U\n{}", entries.collect::<String>()), &["too many versions"]);
    assert_refused(&DASH.replace("4000000", "400000000000"), &["ladder:6", "Gbps"]);
}

#[test]
fn a_value_that_is_no_path_is_refused() {
    for (value, advice) in [
        ("https://cdn.invalid/master.m3u8", "fetches nothing"),
        ("1 Mbps, 2 Mbps", "in brackets"),
        ("720p.m3u8", "cannot read the file"),
    ] {
        let set = format!("--set=catalog.bitrates={value}");
        Sandbox::new().assert_refused(&["check", "small.yaml", &set], &[advice]);
    }
}

#[test]
fn saved_results_notice_a_changed_manifest() {
    let sandbox = with_ladder(HLS);
    let run = ["run", "small.yaml", SET, "--out=results"];
    sandbox.stdout(&run);
    sandbox.write("ladder", HLS.replace("=4000000", "=3000000"));
    sandbox.assert_refused(&run, &["`catalog.bitrates` had other content"]);
}

#[test]
#[ignore = "needs ladders/ in MECSIM_DATA"]
fn public_manifests_give_their_video_versions() {
    for (name, bitrates) in [
        ("bipbop_16x9.m3u8", json!([263851, 577610, 915905, 1030138, 1924009])),
        (
            "img_bipbop_adv_example_fmp4.m3u8",
            json!([530721, 895755, 1265132, 2168183, 3168702, 4670769, 6170000, 7968416]),
        ),
        ("float_duration.mpd", json!([318597, 638590, 1022565, 2046506, 3998017, 5997485])),
    ] {
        let sandbox = with_ladder(std::fs::read(public_data(&format!("ladders/{name}"))).unwrap());
        let check = sandbox.json(&["check", "small.yaml", SET]);
        assert_eq!(check["summary"]["bitrates_bps"], bitrates, "{name}");
        assert_eq!(check["warnings"], json!([]), "{name}");
        assert_eq!(sandbox.runs(&["small.yaml", SET]).len(), 2);
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_cut_or_mangled_manifest_is_read_or_refused(
        text in select(&[HLS, DASH]),
        cut in any::<Option<Index>>(),
        edits in vec((any::<Index>(), prop_oneof![any::<u8>(), select(b"<>&\"=,#x09\n")]), 0..6),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(text.len(), |cut| cut.index(text.len())));
        let sandbox = with_ladder(bytes);
        let path = json!(sandbox.path("ladder")).to_string();
        let scenario = Scenario::from_yaml(&SMALL.replace("[1 Mbps, 2 Mbps, 4 Mbps]", &path));
        if let Err(error) = Experiment::new(&scenario.unwrap()) {
            prop_assert_eq!(error.kind(), ErrorKind::BadInput);
            prop_assert!(error.to_string().contains("ladder"), "{error}");
        }
    }
}
