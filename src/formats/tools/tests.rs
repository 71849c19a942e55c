use std::path::Path;

use super::*;
use crate::tool::Tool;

const STORED: &str = include_str!("../../../tests/stored/tools-version-1.toml");

fn read(bytes: &[u8]) -> Result<ToolLibrary, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(Path::new("shop.toml"));
    std::fs::write(&path, bytes).unwrap();
    ToolLibrary::open(path).map_err(|error| error.to_string())
}

#[test]
fn a_library_of_version_1_opens_whole() {
    let rougher = Tool {
        number: 1,
        name: "Rougher Ø16".into(),
        cutter: "bull:16:1".parse().unwrap(),
        is_drill: false,
        flute_length: Some(40.0),
        shank_diameter: Some(15.5),
        stick_out: Some(70.0),
        holder: vec![[27.0, 34.0, 50.0], [50.0, 50.0, 30.0]],
        spindle: Some(4000),
        feed: Some(2000.0),
        stepover: Some(3.2),
        stepdown: Some(24.0),
        ramp_angle: Some(3.0),
    };
    let ball = Tool {
        number: 7,
        ..crate::Cutter::ball(6.0).unwrap().into()
    };
    let reamer = crate::tool::OtherTool {
        number: 21,
        kind: "taper reamer".into(),
        sizes: Some([5.0, 6.5]),
        form: Some("2".into()),
        reach: Some(80.0),
    };
    let library = read(STORED.as_bytes()).unwrap();
    assert_eq!(
        (library.tools, library.others),
        (vec![rougher, ball], vec![reamer])
    );
}

#[test]
fn a_library_saved_by_windows_reads_like_a_clean_one() {
    let text = format!("\u{FEFF}{}", STORED.replace('\n', "\r\n"));
    let wide = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for bytes in [text.as_bytes(), &wide] {
        assert_eq!(read(bytes), read(STORED.as_bytes()));
    }
}

#[test]
fn each_slip_is_refused_with_its_line_and_a_remedy() {
    for (right, wrong, line, remedy) in [
        ("stick_out", "stickout", 9, "Write stick_out"),
        (
            "number = 7",
            "number = 1",
            18,
            "two tools have the number 1",
        ),
        ("number = 7", "number = 0", 18, "from 1 to"),
        ("number = 7", "", 17, "number = 1"),
        (
            "flute_length = 40",
            "flute_length = 71",
            7,
            "outside the holder",
        ),
        ("stick_out = 70", "stick_out = -70", 9, "above 0"),
        ("stick_out = 70", "", 10, "give stick_out"),
        ("stepover = 3.2", "stepover = nan", 13, "above 0"),
        ("stepover = 3.2", "stepover = 3,2", 13, "decimal point"),
        ("feed = 2000", "feed = inf", 12, "above 0"),
        ("feed = 2000", "feed = \"2000\"", 12, "no quotes"),
        ("[27, 34, 50]", "[27, 50]", 10, "[[27, 34, 50]"),
        ("bull:16:1", "bull:16", 6, "bull:10:1"),
        ("version = 1", "version = 2", 1, "newer zmill"),
        ("version = 1", "", 1, "version = 1"),
    ] {
        let message = read(STORED.replace(right, wrong).as_bytes()).unwrap_err();
        let has_all = [&format!("shop.toml: line {line}:"), remedy]
            .iter()
            .all(|it| message.contains(it));
        assert!(has_all, "{wrong}: {message}");
    }
}

#[test]
fn a_written_library_reads_back_whatever_its_names() {
    let mut library = ToolLibrary::built_in();
    library.tools[0].name = "a \"b\" \\ \n[[tool]] 금형".into();
    assert!(library.tools().iter().any(|tool| tool.is_drill));
    assert_eq!(read(library.to_toml().as_bytes()), Ok(library));
}

/// The first of `files` as TOML on one line, and the remarks.
fn converted(files: &[(&str, &[u8])]) -> Result<(String, String), String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let result =
        ToolLibrary::convert(folder.path().join(files[0].0)).map_err(|error| error.to_string())?;
    Ok((
        result.library.to_toml().replace('\n', "|"),
        result.remarks.join("|"),
    ))
}

const FUSION: &str = include_str!("../../../tests/samples/tools/fusion.json");

fn zipped(content: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    let (mut entry, config) = archive
        .new_file("tools.json")
        .compression_method(rawzip::CompressionMethod::DEFLATE)
        .start()
        .unwrap();
    let mut writer = config.wrap(flate2::write::DeflateEncoder::new(
        &mut entry,
        flate2::Compression::fast(),
    ));
    std::io::copy(&mut { content }, &mut writer).unwrap();
    let (encoder, descriptor) = writer.finish().unwrap();
    encoder.finish().unwrap();
    entry.finish(descriptor).unwrap();
    archive.finish().unwrap();
    bytes
}

#[test]
fn a_library_of_fusion_converts_in_its_own_units_packed_or_not() {
    let (text, remarks) = converted(&[("shop.json", FUSION.as_bytes())]).unwrap();
    assert_eq!(
        text,
        "version = 1||[[tool]]|number = 3|name = \"1/4\\\" ball\"|cutter = \"ball:6.35\"|flute_length = 12.7|\
         stick_out = 38.1|holder = [[20, 30, 40], [50, 50, 25]]|spindle = 12000|feed = 1524|stepover = 1.27||\
         [[tool]]|number = 1|name = \"Rougher\"|cutter = \"bull:10:0.5\"|flute_length = 22|shank_diameter = 12|\
         stick_out = 45||[[tool]]|number = 9|name = \"drill\"|cutter = \"drill:6.8:140\"|flute_length = 40|\
         stick_out = 50|spindle = 3000|feed = 300|"
    );
    for phrase in [
        "\"Rougher\" is now tool 1",
        "\"M8\" is left out",
        "for tool 1, 9",
    ] {
        assert!(remarks.contains(phrase), "{remarks}");
    }
    assert_eq!(
        converted(&[("shop.tools", &zipped(FUSION.as_bytes()))]),
        Ok((text, remarks))
    );
    assert!(
        read(FUSION.as_bytes())
            .unwrap_err()
            .contains("zmill tools FILE")
    );
    assert!(
        converted(&[("cut.json", &FUSION.as_bytes()[..300])])
            .unwrap_err()
            .contains("cut.json: line")
    );
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    let packed = zipped(FUSION.as_bytes());
    let refusal = input::unpack_within(&packed, is_json, 1000).unwrap_err();
    assert!(
        refusal
            .in_file(Path::new("a"))
            .to_string()
            .contains("over the limit")
    );
}

#[test]
fn a_library_of_freecad_converts_with_the_bits_beside_it() {
    let library = br#"{"version": 1, "tools": [{"nr": 4, "path": "C:\\Tools\\Bit\\bull.fctb"},
        {"nr": 5, "path": "drill.fctb"}, {"nr": 6, "path": "gone.fctb"}]}"#;
    let bull = br#"{"version": 2, "name": "Bull", "shape": "bullnose.fcstd", "parameter":
        {"CuttingEdgeHeight": "20,5 mm", "Diameter": "8.0000 mm", "FlatRadius": "3 mm", "ShankDiameter": "8 mm"}}"#;
    let drill = r#"{"name": "Drill", "shape": "a.fcstd", "shape-type": "Drill", "parameter":
        {"Diameter": "1/4\"", "TipAngle": "119.0000 °"}}"#;
    let files: [(&str, &[u8]); 3] = [
        ("Library/shop.fctl", library),
        ("Bit/bull.fctb", bull),
        ("Bit/drill.fctb", drill.as_bytes()),
    ];
    let (text, remarks) = converted(&files).unwrap();
    assert_eq!(
        text,
        "version = 1||[[tool]]|number = 4|name = \"Bull\"|cutter = \"bull:8:1\"|flute_length = 20.5||\
         [[tool]]|number = 5|name = \"Drill\"|cutter = \"drill:6.35:119\"|"
    );
    assert!(remarks.contains("\"gone.fctb\" is left out"), "{remarks}");
    assert!(
        converted(&files[1..2])
            .unwrap()
            .0
            .contains("number = 1|name = \"Bull\"")
    );
}

#[test]
fn other_tools_are_written_as_they_were_read_and_their_faults_are_named() {
    let start = "version = 1\n\n[[tool]]\nnumber = 1\ncutter = \"ball:6\"\n\n[[other_tool]]\n";
    let text = format!(
        "{start}number = 2\nkind = \"tap\"\nsize = [20, 60.5]\nform = \"M8\"\nreach = 30\n"
    );
    assert_eq!(super::toml::read(&text).unwrap().to_toml(), text);
    for (rest, phrase) in [
        ("number = 1\nkind = 'tap'", "two tools have the number 1"),
        ("number = 2", "has no kind"),
        (
            "number = 2\nkind = 'tap'\nsize = [60, 20]",
            "the least and the greatest",
        ),
        ("number = 2\nkind = 'tap'\nreach = nan", "reach is NaN"),
        ("number = 2\nkind = 'tap'\ndiameter = 8", "diameter"),
    ] {
        let fault = super::toml::read(&format!("{start}{rest}\n")).unwrap_err();
        let message = fault
            .in_file(std::path::Path::new("tools.toml"))
            .to_string();
        assert!(
            message.contains(phrase) && message.contains("line"),
            "{message}"
        );
    }
}
