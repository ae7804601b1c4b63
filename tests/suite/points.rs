//! Point lists as people export them.

use std::io::{BufRead, BufReader, Write};

use noisewright::Noise;

use crate::shell::{Outcome, Shell};

fn sample(input: impl AsRef<[u8]>) -> Outcome {
    Shell::new().run("sample --gradient --backend reference", input.as_ref())
}

/// What `sample` prints for these points.
fn answers<const N: usize>(points: &[[f64; N]]) -> String {
    let program = Noise::perlin().compile(N).unwrap();
    let row = |point: &[f64; N]| {
        let values =
            [program.reference(point).unwrap(), program.reference_gradient(point).unwrap()];
        values.concat().iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n"
    };
    points.iter().map(row).collect()
}

#[track_caller]
fn assert_answers(input: &[u8], expected: &str, warning: &str) {
    let Outcome { status, out, errors } = sample(input);
    let context = format!("{}\n{errors}", input.escape_ascii());
    assert_eq!((status, &*String::from_utf8(out).unwrap()), (Some(0), expected), "{context}");
    assert!(errors.contains(warning) && errors.is_empty() == warning.is_empty(), "{context}");
}

const POINTS: [[f64; 2]; 2] = [[0.3, -1.7], [2.0, 0.01]];

#[test]
fn a_list_reads_the_same_in_any_dress() {
    for input in [
        "0.3,-1.7\n2,1e-2\n",
        "x\ty\r\n\r\n0.3\t-1.7\r\n2\t.01",
        "\u{FEFF}  0.3   -1.7\n\n2, 0.01 # near\n",
        "id,x,y\n1,0.3,-1.7\n2,2,0.01\n",
        "Y,Name,X\r-1.7,oak,0.3\r0.01,,2\r",
        "Survey 2024\nExported,3,May\n\n\"x\",\"y\",\"note\"\n\"0.3\",\"-1.7\",\"a, \"\"b\"\"\nc; #d\"\n2,0.01\n,,\n",
        "Trees by x and y\nname x y\n\"big oak\" 0.3 -1.7\nelm 2 0.01 # old\n",
        "Survey 2024\n0.3,-1.7\n2,0.01,\n",
        "sep=;\nx;y\n0,3;\u{2212}1,7\n2;\u{A0}0,01\n",
        "SEP=:\nid:x:y\na,b:0.3:-1.7\nc:2:0.01\n",
        "\"0,3\",\"-1,7\"\n2,\"1,0E-2\"\n",
        "0,3\t-1,7\n2\t0,01\n",
        "0,3 -1,7\n2,0 0,01\n",
        "\tname\tx\ty\n0\t\t0.3\t-1.7\n1\tbig oak\t2\t0.01\n",
        "x,\ty\n0.3,\t-1.7\n2.000,\t0.01\n",
        "x y\n0.3,\t-1.7\n2.000,\t0.01\n",
        "id x y note\n1 0.3 -1.7 \"\"\n2 2 0.01 \"a # b\" # old\n",
        "x\ty\tnote\n0.3\t-1.7\t\"a,\tb\"\n2\t0.01\n",
        "3e-1,\" -1.7\"\n2,0.01\n",
        "#,plot #,X (m),Y [m],height\n1,a #1,0.3,-1.7,9\n2,#f00,2,0.01,9\n",
        "color,x,y\n\"#f00\",0.3,-1.7\n\"#0f0\",2,0.01\n",
        "index,Pos.Y,Pos.X\n1,-1.7,0.3\n2,0.01,2\n",
        "normal_x|normal_y|x|y\n5|5|0.3|-1.7\n5|5|2|0.01\n",
        "Latitude,Longitude,elevation\n-1.7,0.3,5\n0.01,2,5\n",
    ] {
        assert_answers(input.as_bytes(), &answers(&POINTS), "");
    }
    let text = "Höhe 🌲\tx\ty\r\n9\t0.3\t-1.7\r\n9\t2\t0.01";
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = |text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        assert_answers(&wide(&format!("\u{FEFF}{text}")), &answers(&POINTS), "");
        sample(wide(text)).assert(2, "UTF-16 with a BOM");
    }
    // Windows-1252 does no harm in a label. In a number it is named.
    assert_answers(b"H\xF6he;x;y\n\x80;0,3;-1,7\n\xE9;2;0,01\n", &answers(&POINTS), "");
    for list in [&b"x;y\n0,3;\x961,7\n"[..], b"1\xA0234,5;2\n3;4\n", b"1\xA0234,5;2\n"] {
        sample(list).assert(2, "save the list as UTF-8");
    }
    assert_answers(b"w,z,id,y,x\n4.4,3.3,9,2.2,1.1\n", &answers(&[[1.1, 2.2, 3.3, 4.4]]), "");
    assert_answers(b"x,y,z # metres\n1.1,2.2,3.3\n", &answers(&[[1.1, 2.2, 3.3]]), "");
    assert_answers(b"x,y\n", "", "");
}

#[test]
fn thousands_are_told_from_decimals() {
    let expected = answers(&[[1234.56, 1.234]]);
    for input in
        ["1.234,56;1,234", "1\u{202F}234,56\t1,234", "\"1,234.56\",1.234", "1'234.56;1.234"]
    {
        assert_answers(input.as_bytes(), &expected, "");
    }
}

#[test]
fn a_guess_about_columns_is_warned_of() {
    let expected = answers(&POINTS[..1]);
    for (input, warning) in [
        ("a,b\n0.3,-1.7\n", "names no x and y"),
        ("x,z\n0.3,-1.7\n", "taken as x, y"),
        ("# y,x\n0.3,-1.7\n", "remove its #"),
        ("x,y,z\n0.3,-1.7\n", "does not fit"),
        ("Trees\na,b\n0.3,-1.7\n", "lines 1 to 2"),
        ("px,py,vx,vy\n0.3,-1.7,1,1\n", "`px` and `py` are used"),
        ("x,y,w\n0.3,-1.7,1\n", "`w` is ignored"),
        ("x,y,t\n0.3,-1.7,1\n", "name it z"),
        ("id,x,y\n1,0.3,-1.7\n#2,5,5\n", "line 3"),
    ] {
        assert_answers(input.as_bytes(), &expected, warning);
    }
}

#[test]
fn a_row_that_cannot_be_read_gives_its_line_and_cause() {
    for (input, words) in [
        ("1,2\n\n1,x\n", "input:3: `x`"),
        ("1,x\n1,2\n", "input:1: `x`"),
        ("1,2\n#N/A,2\n", "input:2: `#N/A`"),
        ("1,2\n1,2,3\n", "input:2: this point has 3"),
        ("1,2\nnan,2\n", "input:2: a coordinate"),
        ("1,2,3,4,5\n", "input:1: a point has 2 to 4"),
        ("oak,1,2\nelm,3,4\n", "input:1: `oak` is not a number: a header"),
        ("id,x,y\n1,,2\n", "input:2: a coordinate is empty"),
        ("x,y\nm,m\n1,2\n", "input:2: `m`"),
        ("x,y\n1,2\n1,5,2,5\n", "input:3: this row has 4 fields"),
        ("id x y h\n1 2 3 4\n2 3 4\n", "input:3: this row has 3 fields"),
        ("x,X,y\n1,2,3\n", "input:1: more than one"),
        ("\"1,234\",5.5\n", "input:1: the comma in `1,234`"),
        ("2.000,;1\n", "input:1: `2.000,`"),
        ("1.234;2\n0,5;2\n", "input:2: `0,5` has another decimal mark"),
        ("n,x,y\n\"a\nb\",1,2\n\"c,3,4\n", "input:4: a quote"),
        ("x,y,n\n1,2,\"a\n3,4,\"b\"\n", "input:2: a quote"),
        ("PK\x03\x04\0\0\n", "input:1: this is not text"),
        ("\"x,y\"\n\"0.3,-1.7\"\n", "input:2: `0.3,-1.7` is not a number"),
        ("x\t\ty\n0.3\t-1.7\t\n", "input:2: a coordinate is empty"),
        ("one\ntwo\n", "input:2: `two`"),
    ] {
        sample(input).assert(2, words);
    }
    let outcome = sample("0.3,-1.7\n2,0.01\n1e30,0\n5,5\n");
    outcome.assert(2, "input:3:");
    assert_eq!(String::from_utf8(outcome.out).unwrap(), answers(&POINTS));
    sample("1".repeat(3 << 20)).assert(2, "at most 1048576 bytes");
    sample("word\n".repeat(100_000)).assert(2, "input:2:");

    let shell = Shell::new();
    shell.write("pts.CSV", "x,y\n1,2\n");
    shell.run("sample pts.CSV", b"").assert(2, "sample < pts.CSV");
}

#[test]
fn each_line_is_answered_while_the_pipe_stays_open() {
    let shell = Shell::new();
    let mut child = shell.start("sample --gradient --backend reference");
    let mut input = child.stdin.take().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let output = BufReader::new(child.stdout.take().unwrap());
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    for (text, point) in ["id,x,y\r\n1,0.3,-1.7\r", "\n2,2,0.01\n3,"].iter().zip(POINTS) {
        input.write_all(text.as_bytes()).unwrap();
        // The limit only ends a failure: an answer that waited for the pipe to close would never come.
        let line = lines.recv_timeout(std::time::Duration::from_secs(120)).unwrap();
        assert_eq!(line + "\n", answers(&[point]));
    }
    drop(input);
    Outcome::of(child).assert(2, "input:4:");
}

#[test]
fn a_list_longer_than_a_batch_keeps_its_order() {
    let shell = Shell::new();
    let points: Vec<f64> = (0..120_000).map(|index| f64::from(index) / 7.0).collect();
    let list: String = points.chunks(2).map(|it| format!("é,{},{}\r\n", it[0], it[1])).collect();
    shell.write("list.csv", format!("name,x,y\r\n{list}"));
    let mut command = shell.command(env!("CARGO_BIN_EXE_noisewright"));
    let list = std::fs::File::open(shell.0.path().join("list.csv")).unwrap();
    let out =
        String::from_utf8(command.arg("sample").stdin(list).output().unwrap().stdout).unwrap();
    let values: Vec<f32> = out.lines().map(|line| line.parse().unwrap()).collect();
    let program = Noise::perlin().compile(2).unwrap();
    assert!(values == noisewright::Renderer::cpu().sample(&program, &points).unwrap());
}
