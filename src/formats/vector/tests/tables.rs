//! Tables as people and spreadsheets save them.

use super::*;

const CLEAN: &str = "name,x,y,z,code\n\"Höhe, Süd\",636823.5,5182569,2805.25,007\nÎle,-639377,5187724.75,,12\n";

#[test]
fn every_spelling_gives_the_clean_result() {
    let clean = from_text("a.csv", CLEAN).unwrap();
    assert_eq!(
        clean.attributes(0),
        json!({ "name": "Höhe, Süd", "x": 636823.5, "y": 5182569, "z": 2805.25, "code": "007" })
    );
    assert_eq!(clean.features[0].geometry.points, [glam::dvec3(636823.5, 5182569.0, 2805.25)]);
    let german = "name;x;y;z;code\nHöhe, Süd;636823,5;5182569;2805,25;007\nÎle;-639377;5187724,75;;12\n";
    let texts = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,,,\n"),
        CLEAN.replace('\n', ",,\n"),
        format!("Stations, with x and y\nx,y in metres,,,\n2020,12\n\n{CLEAN}Total: 2\n"),
        CLEAN.replace("code\n", "code\n,m,m,m,\n").replace(",,12", ",NA,12"),
        CLEAN.replace("636823.5,5182569", "\"636,823.5\",\"5,182,569\"").replace("-639377", "\"-639,377\""),
        format!("{CLEAN}Total,-2553.5,10370293.75,2805.25,19\n"),
        CLEAN.replace("636823.5", "６３６８２３．５"),
        format!("sep=;\n{german}"),
        german.replace(';', "\t"),
        german.replace(';', " | "),
        german.replace("636823,5;5182569", "636.823,5;5 182 569").replace("-639377", "−639.377"),
    ];
    let encoded =
        [utf16(&format!("\u{feff}{german}"), u16::to_le_bytes), encoding_rs::WINDOWS_1252.encode(german).0.into()];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let vectors = from_text("A.CSV", &bytes).unwrap();
        assert_eq!(whole(&vectors), whole(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn coordinates_go_by_many_names() {
    let cases = [
        ("LAT,LON\n46.5,-7.25", true),
        ("Latitude (°);Longitude (°)\n\"46°30'00\"\"N\";7° 15' W", true),
        ("id,Northing [m],Easting_m\n1,46.5,-7.25", false),
        ("# x  y   z\n -7.25  46.5  3", false),
        ("-7.25 46.5 3\n1 2 3", false),
        ("-7,25;46,5;3", false),
        ("-7,25 46,5 3,5", false),
        ("id,geometry\n1,POINT (-7.25 46.5)", false),
    ];
    for (text, in_degrees) in cases {
        let vectors = from_text("a.txt", text).unwrap();
        assert_eq!(vectors.features[0].geometry.points[0].truncate(), dvec2(-7.25, 46.5), "{text}");
        assert_eq!(vectors.crs.is_some(), in_degrees, "{text}");
    }
}

#[test]
fn ambiguity_is_named_with_the_key_that_settles_it() {
    let folder = Folder::new();
    for (text, columns) in [("id,up,across,h\n1,20,10,5", ["Across", "up"]), ("1,20,10,5,tree", ["3", "2"])] {
        let path = folder.write("a.csv", text);
        assert_refused(open(&path), "set `columns`");
        let vectors = read(&Source { columns: Some(columns.map(String::from)), ..Source::file(path) }).unwrap();
        assert_eq!(vectors.features[0].geometry.points, [glam::dvec3(10.0, 20.0, 5.0)]);
    }
    assert_refused(from_text("a.csv", "id,x,y\n1,5,\n"), "no row has usable coordinates");
    assert_refused(from_text("a.csv", "x,y\n1,5,2,5\n"), "decimal commas");
    assert_refused(from_text("a.csv", "x,y,name\n\n1,2,\"a\n3,4,b\n"), "line 3: a quotation mark");
    let path = folder.write("b.csv", "x;y\n1,234;5\n\n?;6\n");
    assert_eq!(open(&path).unwrap().features.len(), 1);
    assert_warned(&path, "`1,234` in the column x is ambiguous and was read as 1.234");
    assert_warned(&path, "skipped: 1 (the first is line 4");
}
