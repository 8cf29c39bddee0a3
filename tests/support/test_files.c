#include "support/files.h"

#include "tests/check.h"

#include <stdio.h>
#include <unistd.h>

static char folder[] = "/tmp/hamsim-files-XXXXXX";

static int enter_folder(void **state)
{
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

static int leave_folder(void **state)
{
    (void)state;
    return rmdir(folder);
}

static void folders_of_paths(void **state)
{
    (void)state;
    assert_string_equal(hs_path_folder("a.h5").text, ".");
    assert_string_equal(hs_path_folder("/a.h5").text, "/");
    assert_string_equal(hs_path_folder("runs/old/a.h5").text, "runs/old");
}

static void sizes_round_into_the_next_unit(void **state)
{
    (void)state;
    assert_string_equal(hs_size_text(999).text, "999 bytes");
    assert_string_equal(hs_size_text(999.6e3).text, "1 MB");
    assert_string_equal(hs_size_text(1.5e12).text, "1.5 TB");
}

static void a_backup_takes_no_name_in_use(void **state)
{
    (void)state;
    hamsim_error err;
    hs_path backup;
    assert_ok(hs_file_backup("a", &backup, &err), err);
    assert_string_equal(backup.text, "");
    assert_int_equal(symlink("nowhere", "a") | symlink("elsewhere", "a.1"), 0);
    assert_ok(hs_file_backup("a", &backup, &err), err);
    assert_string_equal(backup.text, "a.2");
    assert_false(hs_file_exists("a"));
    assert_int_equal(remove("a.1") | remove("a.2"), 0);
}

static void a_lock_has_one_holder_and_leaves_nothing(void **state)
{
    (void)state;
    hamsim_error err;
    for (int turn = 0; turn < 2; turn++) {
        const int lock = hs_file_lock("a", &err);
        assert_ok(lock >= 0, err);
        assert_int_equal(hs_file_lock("./a", &err), -1);
        assert_contains(err.message, "in use");
        hs_file_unlock("a", lock);
        assert_false(hs_file_exists("a.lock"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folders_of_paths),
        cmocka_unit_test(sizes_round_into_the_next_unit),
        cmocka_unit_test(a_backup_takes_no_name_in_use),
        cmocka_unit_test(a_lock_has_one_holder_and_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
