use std::fs;
use std::process;
use std::thread;
use std::time::Duration;

use super::compile::{Compiler, Target};
use super::context::Span;
use super::graphs::CAPACITY;
use super::stand_in::folder;
use super::{Cuda, STAGE, open, stand_in};
use crate::device::{Buffer, Command, Device, Fault, Launch};
use crate::kernels::{Kernel, THREADS};

/// More than two groups' worth, and not a whole number of them.
const COUNT: u32 = 700;

/// A motion that counts from 0, and a shape.
fn ramp(device: &mut dyn Device) -> [Buffer; 2] {
    let actor = [COUNT as usize, 1].map(|words| device.allocate(words).unwrap());
    device.write(actor[0], 0, &(0..COUNT).map(|index| (index as f32).to_bits()).collect::<Vec<_>>()).unwrap();
    actor
}

fn scale(actor: [Buffer; 2], factor: f32) -> Command {
    let arguments = [0, 0, COUNT, factor.to_bits()];
    Command::Launch(Launch { kernel: Kernel::Scale, groups: COUNT.div_ceil(THREADS), actor, embed: None, arguments })
}

#[track_caller]
fn assert_slope(device: &mut dyn Device, motion: Buffer, slope: f32) {
    let mut words = [0; COUNT as usize];
    device.read(motion, 0, &mut words).unwrap();
    assert_eq!(words.map(f32::from_bits), std::array::from_fn(|index| slope * index as f32));
}

#[test]
fn every_kernel_assembles_with_no_spills_and_no_stack() {
    stand_in::load();
    for architecture in [52, 120] {
        let images = Compiler::load().unwrap().images(Target::Ptx(architecture)).unwrap();
        for (kernel, ptx) in Kernel::ALL.into_iter().zip(images.iter()) {
            let path = folder().join(format!("{}.ptx", process::id()));
            fs::write(&path, ptx.strip_suffix(b"\0").unwrap()).unwrap();
            let mut ptxas = process::Command::new(folder().join("ptxas"));
            let output = ptxas.args(["-v", "-o", "/dev/null", &format!("-arch=sm_{architecture}")]).arg(&path).output();
            fs::remove_file(path).unwrap();
            let output = output.unwrap();
            let report = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{report}");
            let frames: Vec<_> = report.lines().filter(|line| line.contains("stack frame")).map(str::trim).collect();
            assert_eq!(frames, ["0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads"], "{report}");
            let used = report.lines().find_map(|line| line.split_once("Used ")).unwrap().1;
            println!("sm_{architecture} {}: {used}", kernel.name());
        }
    }
}

#[test]
fn a_device_gets_machine_code_unless_it_is_newer_or_older_than_the_compiler() {
    stand_in::load();
    let compiler = Compiler::load().unwrap();
    assert_eq!(compiler.target(86), Ok(Target::Machine(86)));
    assert!(matches!(compiler.target(990), Ok(Target::Ptx(120..990))));
    assert!(matches!(compiler.target(21), Err(Fault::Absent(text)) if text.contains("2.1")));
}

#[test]
fn buffers_start_as_zeros_and_keep_what_is_written() {
    let mut device = stand_in();
    let words: Vec<u32> = (1..2 * STAGE as u32 + 9).collect();
    let [first, second] = [(); 2].map(|()| device.allocate(words.len() + 5).unwrap());
    device.write(first, 3, &words).unwrap();
    device.run(&[], &[Command::Copy { from: first, to: second }, Command::Clear(first)], &mut []).unwrap();
    let mut back = vec![7; words.len() + 4];
    device.read(second, 1, &mut back).unwrap();
    assert!(back == [&[0, 0], &words[..], &[0, 0]].concat());
    device.read(first, 1, &mut back).unwrap();
    assert!(back.iter().all(|&word| word == 0));
    assert!(matches!(device.read(first, 2, &mut back), Err(Fault::Lost(_))));
}

#[test]
fn commands_that_recur_become_a_graph_with_one_transfer_each_way() {
    let mut cuda = stand_in::open();
    let actor = ramp(&mut cuda);
    let counts = |cuda: &mut Cuda| [c"uploads", c"downloads", c"waits"].map(|name| cuda.count(name));
    for round in 1..5 {
        let before = counts(&mut cuda);
        cuda.run(&vec![0; round], &[scale(actor, 4.0), scale(actor, 0.75)], &mut vec![0; round]).unwrap();
        assert_eq!(counts(&mut cuda), before.map(|count| count + 1));
        assert_eq!([c"launches", c"graph_launches"].map(|name| cuda.count(name)), [2, round as u64 - 1]);
        assert_slope(&mut cuda, actor[0], 3_f32.powi(round as i32));
    }
}

#[test]
fn orders_reach_the_device_and_results_come_back() {
    let mut cuda = stand_in::open();
    for words in [3, 100_000] {
        let (orders, mut results) = ((1..=words).collect::<Vec<u32>>(), vec![0; words as usize]);
        cuda.run(&orders, &[], &mut results).unwrap();
        cuda.context.copy(cuda.memory.orders.device, cuda.memory.results.device).unwrap();
        cuda.run(&[], &[], &mut results).unwrap();
        assert!(results == orders);
    }
}

#[test]
fn graphs_are_bounded_and_go_with_their_buffers() {
    let mut cuda = stand_in::open();
    let (kept, freed) = (ramp(&mut cuda), ramp(&mut cuda));
    let twice = |cuda: &mut Cuda, command| (0..2).for_each(|_| cuda.run(&[], &[command], &mut []).unwrap());
    (0..CAPACITY + 9).for_each(|factor| twice(&mut cuda, scale(freed, factor as f32)));
    twice(&mut cuda, scale(kept, 2.0));
    assert_eq!(cuda.count(c"live_graphs"), CAPACITY as u64);
    cuda.free(freed[1]);
    assert_eq!(cuda.count(c"live_graphs"), 1);
    for (orders, results) in [(100_000, 1), (1, 100_000)] {
        cuda.run(&vec![0; orders], &[scale(kept, 2.0)], &mut vec![0; results]).unwrap();
        assert_eq!(cuda.count(c"live_graphs"), 0);
        twice(&mut cuda, scale(kept, 2.0));
    }
    assert_slope(&mut cuda, kept[0], 256.0);
}

#[test]
fn another_thread_may_use_a_device() {
    let mut device = stand_in();
    let actor = ramp(&mut *device);
    let work = move || {
        device.run(&[], &[scale(actor, 0.5)], &mut []).unwrap();
        assert_slope(&mut *device, actor[0], 0.5);
    };
    thread::spawn(work).join().unwrap();
}

#[test]
fn a_device_that_is_out_of_memory_still_works() {
    let mut cuda = stand_in::open();
    let actor = ramp(&mut cuda);
    let used = cuda.count(c"live_bytes");
    cuda.control(c"memory", used);
    for words in [1, usize::MAX] {
        assert!(matches!(cuda.allocate(words), Err(Fault::Memory(_))));
    }
    assert!(matches!(cuda.run(&vec![0; 100_000], &[scale(actor, 2.0)], &mut []), Err(Fault::Memory(_))));
    (0..3).for_each(|_| cuda.run(&[0], &[scale(actor, 2.0)], &mut [0]).unwrap());
    assert_eq!(cuda.count(c"graph_launches"), 0);
    assert_slope(&mut cuda, actor[0], 8.0);
    cuda.free(actor[0]);
    cuda.allocate(COUNT as usize).unwrap();
}

#[test]
fn a_device_that_fails_or_hangs_stays_lost() {
    for (control, words) in [(c"fail_from", "error 719"), (c"hang_from", "no answer")] {
        let mut cuda = stand_in::open();
        let actor = ramp(&mut cuda);
        cuda.control(control, 2);
        cuda.run(&[], &[scale(actor, 2.0)], &mut []).unwrap();
        if control == c"hang_from" {
            cuda.patience = Duration::from_millis(50);
        }
        let fault = cuda.run(&[], &[scale(actor, 2.0)], &mut []).unwrap_err();
        assert!(matches!(&fault, Fault::Lost(text) if text.contains(words)), "{fault}");
        cuda.free(actor[1]);
        assert_eq!(cuda.allocate(1), Err(fault.clone()));
        assert_eq!(cuda.write(actor[0], 0, &[0]), Err(fault.clone()));
        assert_eq!(cuda.read(actor[0], 0, &mut [0]), Err(fault.clone()));
        assert_eq!(cuda.run(&[], &[], &mut []), Err(fault));
    }
}

#[test]
fn the_stand_in_refuses_misuse() {
    let (mut other, cuda) = (stand_in::open(), stand_in::open());
    let span = cuda.context.allocate(4).unwrap();
    assert!(cuda.context.clear(Span { words: 5, ..span }).is_err());
    // Memory that another context pinned is pageable to this one.
    assert!(cuda.context.fetch(span, &mut other.stage).is_err());
    let graph = cuda.context.capture(|| cuda.context.clear(span)).unwrap();
    cuda.context.free(span).unwrap();
    assert!(cuda.context.free(span).is_err());
    cuda.context.replay(&graph).unwrap();
    assert!(cuda.context.wait(cuda.patience).is_err());
    assert!(thread::spawn(move || other.context.allocate(1).is_err()).join().unwrap());
}

/// Libraries stay loaded, so each case runs this test again in a process of its own.
#[test]
fn what_is_missing_is_named_without_a_panic() {
    const CHILD: &str = "THRUM_TEST_OPENS_CUDA";
    if std::env::var_os(CHILD).is_some() {
        return println!("{:?}", open().map(|device| device.identity().is_software));
    }
    let opened = |path: &std::path::Path, (name, value): (&str, &str)| {
        let mut child = process::Command::new(std::env::current_exe().unwrap());
        child.args(["--nocapture", "what_is_missing_is_named_without_a_panic"]).env(CHILD, "1");
        let output = child.env("LD_LIBRARY_PATH", path).env(name, value).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let expect = |said: String, words: &str| assert!(said.contains(words), "{said}");
    let own = folder().join(format!("libraries-{}", process::id()));
    fs::create_dir_all(&own).unwrap();

    // A machine that has a driver is told to hide its devices.
    let hidden = ("CUDA_VISIBLE_DEVICES", "");
    expect(opened(&own, hidden), "Err(Absent(\"NVIDIA's driver");
    expect(opened(folder(), ("THRUM_STAND_IN_DEVICES", "0")), "Err(Absent(\"NVIDIA's driver finds no GPU");
    expect(opened(folder(), ("THRUM_STAND_IN_MEMORY", "1000")), "Err(Memory(");

    // Only a machine with an NVRTC of its own can open this.
    fs::copy(folder().join("libcuda.so"), own.join("libcuda.so")).unwrap();
    let said = opened(&own, hidden);
    assert!(said.contains("Err(Absent(\"CUDA's compiler, NVRTC, is missing") || said.contains("Ok(true)"), "{said}");

    // Under another's name, a library has none of the symbols that it should.
    fs::copy(folder().join("libcuda.so"), own.join("libnvrtc.so")).unwrap();
    expect(opened(&own, hidden), "Err(Absent(\"This NVRTC is too old");
    fs::remove_file(own.join("libcuda.so")).unwrap();
    std::os::unix::fs::symlink(folder().join("builtins.so"), own.join("libcuda.so")).unwrap();
    expect(opened(&own, hidden), "Err(Absent(\"NVIDIA's driver is too old");
    fs::remove_dir_all(own).unwrap();
}
